// A pinned run, and a fan of replicates.

import { act, ask, state } from "../store.js";

export default {
  data: () => ({ state, replicates: 20, drawing: false }),
  methods: {
    act,
    async drawFan() {
      this.drawing = true;
      let reply = await act("fan", { replicates: this.replicates });
      while (this.drawing && !reply.message && state.fan && state.fan.done < state.fan.replicates) {
        reply = await ask("spread");
      }
      this.drawing = false;
    },
  },
  template: `
    <div>
      <fieldset>
        <legend>Pin a run</legend>
        <p class="hint">Keep this run on the charts, change something, and run again.</p>
        <p v-if="state.setup.pinned" class="note">Pinned: {{ state.setup.pinned.label }}</p>
        <div class="inline">
          <button class="plain" :disabled="!state.frame.year" @click="act('pin')">Pin this run</button>
          <button v-if="state.setup.pinned" class="quiet" @click="act('unpin')">Unpin</button>
        </div>
      </fieldset>
      <fieldset>
        <legend>Fan of replicates</legend>
        <p class="hint">The same settings with other seeds. The band holds the middle 90% of the runs.</p>
        <div class="inline">
          <label for="fan-size">Replicates</label>
          <select id="fan-size" v-model="replicates" :disabled="drawing">
            <option v-for="size in [5, 10, 20, 50]" :value="size">{{ size }}</option>
          </select>
          <button class="plain" @click="drawing ? (drawing = false) : drawFan()">{{ drawing ? "Cancel" : "Draw fan" }}</button>
        </div>
        <div v-if="state.fan" class="inline">
          <progress :value="state.fan.done" :max="state.fan.replicates" aria-label="Replicates done"></progress>
          <span id="fan-progress">{{ state.fan.done }} of {{ state.fan.replicates }}</span>
          <button v-if="!drawing" class="quiet" @click="act('fold')">Clear</button>
        </div>
        <p v-if="state.fan && state.fan.note" class="note">{{ state.fan.note }}</p>
      </fieldset>
    </div>`,
};
