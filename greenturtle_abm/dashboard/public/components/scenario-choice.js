// Which scenario runs.

import { pauseAnd } from "../player.js";
import { state } from "../store.js";

export default {
  data: () => ({ state }),
  methods: { choose: (scenario) => pauseAnd("choose", { scenario }) },
  template: `
    <div v-if="!state.setup.lesson" class="scenario">
      <label for="scenario">Scenario</label>
      <select id="scenario" :value="state.setup.scenario" @change="choose($event.target.value)">
        <optgroup v-for="(scenarios, group) in state.menu.scenarios" :label="group">
          <option v-for="(title, name) in scenarios" :value="name">{{ title }}</option>
        </optgroup>
      </select>
      <p class="hint">{{ state.setup.description }}</p>
      <p v-for="warning in state.setup.warnings" class="note">Note: {{ warning }}.</p>
    </div>`,
};
