// The mystery population: spend a budget, watch, make a call, and learn the truth.

import { pauseAnd, play } from "../player.js";
import { state } from "../store.js";

export default {
  data: () => ({ state, chosen: [] }),
  computed: {
    mystery: () => state.setup.mystery,
    left() {
      return this.chosen.reduce((left, place) => left - this.mystery.surveys[place].cost, this.mystery.budget);
    },
  },
  methods: {
    async hire() {
      const reply = await pauseAnd("hire", { surveys: this.chosen });
      if (!reply.message) play();
    },
    call: (trend) => pauseAnd("call", { trend }),
    another: () => pauseAnd("reseed", { seed: String(Math.floor(Math.random() * 1e5)) }),
  },
  template: `
    <div class="panel mystery">
      <template v-if="mystery.stage === 'planning'">
        <p class="budget"><strong>{{ left }}</strong> of {{ mystery.budget }} credits left</p>
        <fieldset>
          <legend>Monitoring for {{ state.setup.years }} years</legend>
          <label v-for="(survey, place) in mystery.surveys" class="survey">
            <input type="checkbox" v-model="chosen" :value="place" :disabled="survey.cost > left && !chosen.includes(place)">
            <span><b>{{ survey.title }}</b><span class="hint">{{ survey.about }}</span></span>
            <b>{{ survey.cost }}</b>
          </label>
        </fieldset>
        <button class="strong" :disabled="!chosen.length" @click="hire">Send out the crews</button>
      </template>
      <fieldset v-else-if="mystery.stage === 'watching'">
        <legend>Your call</legend>
        <p>Over the {{ state.setup.years }} years, the number of adult females is…</p>
        <button v-for="(meaning, trend) in mystery.calls" class="plain call" :disabled="!state.frame.finished" @click="call(trend)">
          <b>{{ trend }}</b><span class="hint">{{ meaning }}</span>
        </button>
        <p v-if="!state.frame.finished" class="hint">You can call once the last season is in.</p>
      </fieldset>
      <div v-else class="verdict" role="status">
        <h2>{{ mystery.verdict }}</h2>
        <p v-for="line in mystery.explanation">{{ line }}</p>
        <button class="strong" @click="another">Try another population</button>
      </div>
    </div>`,
};
