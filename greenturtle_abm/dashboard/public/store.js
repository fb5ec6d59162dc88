// What the page knows, and the one way to ask its Python side (dashboard/tab.py) for anything.

import { quoted } from "./format.js";

export const state = Vue.observable({
  view: "simulate",
  menu: null, // the scenarios, lessons and batches on offer
  setup: null, // what holds for a whole run: controls, charts, impacts, lesson
  map: null,
  frame: null, // the current year
  columns: {}, // each chart series, by year
  fan: null,
  chart: "abundance",
  playing: false,
  speed: 5, // years a second
  message: "",
  lessonsBegun: 0,
  cohort: null, // a clicked dot that stands for turtles with no individual life
});

const LOST = "The connection broke for a moment. Your run is as you left it.";
let send = null;
let awaited = null;
let queue = Promise.resolve();
let requests = 0;

export function connect(sender) {
  send = sender;
  awaited?.resolve({});
  state.setup = null;
}

export function receive(reply) {
  if (reply.id === awaited?.id) awaited.resolve(reply);
}

// Requests go one at a time, so each can say exactly what the page already has.
export function ask(command, options = {}, buffers = undefined) {
  const turn = queue.then(() => exchange(command, options, buffers)).then(absorb);
  queue = turn.catch(() => {});
  return turn;
}

// For what the visitor does: the last message is out of date once they move on.
export function act(command, options, buffers) {
  state.message = "";
  return ask(command, options, buffers);
}

function exchange(command, options, buffers) {
  const id = ++requests;
  const has = { setup: state.setup?.version, map: state.map?.key, years: state.columns.year?.length };
  return new Promise((resolve) => {
    const settle = (reply) => {
      clearInterval(watch);
      resolve(reply);
    };
    // A reply that was on its way when the connection broke never comes.
    const reconnections = solara.debug.reconnectCount;
    const watch = setInterval(() => solara.debug.reconnectCount !== reconnections && settle({ message: LOST }), 500);
    awaited = { id, resolve: settle };
    send({ id, command, options, has }, buffers);
  });
}

// Frozen objects are not watched by Vue, which keeps a frame cheap.
function absorb(reply) {
  for (const part of ["menu", "setup", "map", "frame", "fan"]) {
    if (part in reply) state[part] = Object.freeze(reply[part]);
  }
  if (reply.setup) history.replaceState(history.state, "", `?${reply.setup.address}`);
  if (reply.rows) {
    const earlier = (name) => (state.columns[name] ?? []).slice(0, reply.rows.start);
    const joined = Object.entries(reply.rows.columns).map(([name, added]) => [name, earlier(name).concat(added)]);
    state.columns = Object.freeze(Object.fromEntries(joined));
  }
  if (reply.message) state.message = quoted(reply.message);
  return reply;
}
