// The page's frame: its header, its message and its four views.

import DataView from "./components/data-view.js";
import FactorialView from "./components/factorial-view.js";
import LessonsView from "./components/lessons-view.js";
import ShareMenu from "./components/share-menu.js";
import SimulateView from "./components/simulate-view.js";
import { pause } from "./player.js";
import { ask, connect, state } from "./store.js";

export { receive } from "./store.js";

export function start(send) {
  connect(send);
  ask("open", { address: location.search });
}

export const App = {
  components: { DataView, FactorialView, LessonsView, ShareMenu, SimulateView },
  data: () => ({
    state,
    logo: `${solara.rootPath}/static/assets/favicon.svg`,
    views: { simulate: "Simulate", lessons: "Lessons", factorial: "Factorial", data: "Your data" },
  }),
  methods: {
    show(view) {
      if (view !== "simulate") pause();
      state.view = view;
      state.message = "";
    },
  },
  template: `
    <div class="page">
      <header class="masthead">
        <h1><img :src="logo" alt=""> greenturtle</h1>
        <nav aria-label="Views">
          <button v-for="(label, view) in views" :aria-current="state.view === view ? 'page' : null"
                  @click="show(view)">{{ label }}</button>
        </nav>
        <share-menu v-if="state.setup"></share-menu>
      </header>
      <div v-if="state.message" class="message">
        <p role="alert">{{ state.message }}</p>
        <button class="quiet" @click="state.message = ''">Dismiss</button>
      </div>
      <main v-if="state.setup">
        <keep-alive><component :is="state.view + '-view'"></component></keep-alive>
      </main>
      <main v-else-if="!state.message" class="loading">Loading the turtles…</main>
    </div>`,
};
