// Harvests, a fishery and a patrol that start or stop in the middle of a run.

import { act, state } from "../store.js";
import LabelledSlider from "./labelled-slider.js";

export default {
  components: { LabelledSlider },
  data: () => ({ state }),
  methods: {
    act,
    isOn: (action) => state.frame.running.includes(action.key),
    flip(action) {
      if (this.isOn(action)) act("stop", { name: action.key });
      else act("start", { name: action.key, level: this.$refs[action.key][0].value });
    },
  },
  template: `
    <div>
      <p v-if="state.frame.finished" class="hint">The run is over. Start it again to act.</p>
      <p v-else class="hint">Takes effect in year {{ state.frame.year + 1 }}. The past stays as it was.</p>
      <div v-for="action in state.setup.actions" :key="action.key" class="action" :class="{ on: isOn(action) }">
        <labelled-slider :control="action" :disabled="isOn(action)" :ref="action.key"></labelled-slider>
        <button class="plain" :disabled="state.frame.finished" @click="flip(action)"
                :aria-label="(isOn(action) ? 'Stop ' : 'Start ') + action.label.toLowerCase()">
          {{ isOn(action) ? "Stop" : "Start" }}
        </button>
      </div>
      <fieldset v-if="state.frame.stoppable.length">
        <legend>Under way in this scenario</legend>
        <div v-for="item in state.frame.stoppable" :key="item.name" class="action on">
          <span>{{ item.label }}</span>
          <button class="plain" :aria-label="'Stop ' + item.label" @click="act('stop', { name: item.name })">Stop</button>
        </div>
      </fieldset>
      <button v-if="state.setup.acted" class="quiet" @click="act('undo')">Undo all actions</button>
    </div>`,
};
