// The year, and the buttons that move it.

import { pause, pauseAnd, play } from "../player.js";
import { state } from "../store.js";

const ICONS = {
  play: "M4 2v12l10-6z",
  pause: "M3 2h4v12H3zM9 2h4v12H9z",
  step: "M3 2v12l8-6zM11 2h2.5v12H11z",
  end: "M0 3v10l7-5zM7 3v10l7-5zM14 3h2v10h-2z",
  reset: "M13 2v12L5 8zM2.5 2H5v12H2.5z",
};

export default {
  data: () => ({ state, ICONS, speeds: [1, 2, 5, 10, 30, 100] }),
  computed: {
    waiting: () => state.setup.mystery?.stage === "planning",
    buttons: () => [
      { icon: "play", label: "Play", press: () => play() },
      { icon: "pause", label: "Pause", press: pause },
      { icon: "step", label: "Step", press: () => pauseAnd("advance", { years: 1 }) },
      { icon: "end", label: "Run to the end", press: () => play({ hurry: true }) },
      { icon: "reset", label: "Reset", press: () => pauseAnd("reset") },
    ],
  },
  template: `
    <section class="card transport" aria-label="Time">
      <div class="buttons">
        <button v-for="button in buttons" :class="button.icon === (state.playing ? 'pause' : 'play') ? 'strong' : 'plain'"
                :disabled="waiting" @click="button.press">
          <svg viewBox="0 0 16 16" aria-hidden="true"><path :d="ICONS[button.icon]"/></svg>{{ button.label }}
        </button>
      </div>
      <label for="speed">Speed</label>
      <select id="speed" v-model="state.speed">
        <option v-for="speed in speeds" :value="speed">{{ speed }} {{ speed > 1 ? "years" : "year" }}/s</option>
      </select>
      <progress :value="state.frame.year" :max="state.setup.years" aria-label="Progress of the run"></progress>
      <p class="year"><strong id="year">Year {{ state.frame.year }}</strong> of {{ state.setup.years }}</p>
    </section>`,
};
