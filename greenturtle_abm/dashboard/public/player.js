// Play. The page asks for more years only when it has the last ones, so a slow or closed tab costs nothing.

import { act, ask, state } from "./store.js";

const FRAME = 1000 / 60; // milliseconds
const CATCH_UP = 5; // seconds of lag that are made up, as on a busy server or in a background tab
let turn = 0;

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function play({ until = Infinity, hurry = false } = {}) {
  const mine = ++turn;
  state.playing = true;
  state.message = "";
  if (state.frame.finished) await ask("reset");
  let owed = 1;
  while (mine === turn) {
    const began = performance.now();
    const from = state.frame.year;
    const years = Math.min(hurry ? 1000 : Math.floor(owed), until - from);
    if (years > 0) {
      const reply = await ask("advance", { years });
      if (reply.message || state.frame.finished) break;
      owed = Math.max(0, owed - (state.frame.year - from));
    }
    if (state.frame.year >= until) break;
    const spare = FRAME - (performance.now() - began);
    if (spare > 1) await sleep(spare);
    owed = Math.min(owed + ((performance.now() - began) / 1000) * state.speed, CATCH_UP * state.speed);
  }
  if (mine === turn) pause();
}

export function pause() {
  turn += 1;
  state.playing = false;
}

// Anything that starts a new run, or takes one step, pauses first.
export function pauseAnd(command, options) {
  pause();
  state.cohort = null;
  return act(command, options);
}
