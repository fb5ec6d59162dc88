// The sliders and the seed. A change starts the run again from year 0.

import { pauseAnd } from "../player.js";
import { state } from "../store.js";
import LabelledSlider from "./labelled-slider.js";

export default {
  components: { LabelledSlider },
  data: () => ({ state, seed: String(state.setup.seed), refusals: 0 }),
  watch: {
    "state.setup.seed"(seed) {
      this.seed = String(seed);
    },
  },
  computed: {
    groups() {
      const groups = {};
      for (const control of state.setup.controls) (groups[control.group] ??= []).push(control);
      const { Advanced: advanced = [], ...main } = groups;
      return { main, advanced };
    },
  },
  methods: {
    keyOf(control) {
      return [state.setup.scenario, control.key, this.refusals].join();
    },
    async change(control, value) {
      const reply = await pauseAnd("change", { key: control.key, value });
      if (!reply.setup) this.refusals += 1; // puts the sliders back
    },
    async reseed(seed) {
      await pauseAnd("reseed", { seed: String(seed) });
      this.seed = String(state.setup.seed); // which is the old one if the new was refused
    },
  },
  template: `
    <div>
      <fieldset v-for="(controls, group) in groups.main" :key="group">
        <legend>{{ group }}</legend>
        <labelled-slider v-for="control in controls" :key="keyOf(control)" :control="control"
                         @change="change(control, $event)"></labelled-slider>
      </fieldset>
      <div class="inline">
        <label for="seed">Seed</label>
        <input id="seed" inputmode="numeric" autocomplete="off" v-model="seed" @change="reseed(seed)"
               title="The same seed gives the same history">
        <button class="plain" @click="reseed(Math.floor(Math.random() * 1e5))">Shuffle</button>
      </div>
      <details>
        <summary>Advanced</summary>
        <labelled-slider v-for="control in groups.advanced" :key="keyOf(control)" :control="control"
                         @change="change(control, $event)"></labelled-slider>
      </details>
    </div>`,
};
