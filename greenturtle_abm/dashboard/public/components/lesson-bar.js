// The lesson under way: one step at a time, then the debrief.

import { pauseAnd, play } from "../player.js";
import { state } from "../store.js";

const STAGES = ["planning", "watching", "revealed"];

export default {
  data: () => ({ state, place: 0 }),
  computed: {
    lesson: () => state.setup.lesson,
    step() {
      return this.lesson.steps[this.place];
    },
  },
  watch: {
    place: {
      immediate: true,
      handler() {
        if (this.step.chart) state.chart = this.step.chart;
        if (this.step.panel) this.$emit("panel", this.step.panel);
      },
    },
    // A mystery's steps follow its stages.
    "state.setup.mystery.stage": {
      immediate: true,
      handler(stage) {
        if (stage) this.place = Math.min(STAGES.indexOf(stage), this.lesson.steps.length - 1);
      },
    },
  },
  methods: { play, leave: () => pauseAnd("choose", {}) },
  template: `
    <section class="card lesson" aria-label="Lesson">
      <div>
        <p class="eyebrow">{{ place + 1 }} of {{ lesson.steps.length }}</p>
        <h2>{{ lesson.title }}</h2>
      </div>
      <p class="instruction" aria-live="polite">{{ step.text }}</p>
      <div class="buttons">
        <button v-if="step.until" class="plain" :disabled="state.frame.year >= step.until"
                @click="play({ until: step.until })">Go to year {{ step.until }}</button>
        <button class="plain" :disabled="!place" @click="place -= 1">Back</button>
        <button v-if="place < lesson.steps.length - 1" class="strong" @click="place += 1">Next</button>
        <button v-else class="strong" :disabled="!lesson.debrief" @click="$refs.debrief.showModal()">Debrief</button>
        <button class="quiet" @click="leave">Leave</button>
      </div>
      <dialog ref="debrief" class="card" aria-labelledby="debrief">
        <p class="eyebrow">Debrief</p>
        <h2 id="debrief">{{ lesson.question }}</h2>
        <p v-for="paragraph in lesson.debrief">{{ paragraph }}</p>
        <form method="dialog" class="buttons">
          <button class="plain">Back to the run</button>
          <button class="strong" @click="state.view = 'lessons'">More lessons</button>
        </form>
      </dialog>
    </section>`,
};
