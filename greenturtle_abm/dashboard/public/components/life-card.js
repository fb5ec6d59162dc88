// One turtle's life, or what can be said of a dot that stands for a cohort.

import { readable } from "../format.js";
import { act, state } from "../store.js";

export default {
  computed: {
    life() {
      if (!state.cohort) return state.frame.life;
      const { stage, patch } = state.cohort;
      const entry = state.frame.dots?.key[stage] ?? {};
      return {
        title: entry.label,
        facts: { Where: state.map.patches[patch]?.title, "This dot": `${readable(entry.turtles)} turtles` },
        note: "Turtles this young are counted in cohorts. Click an older one to see her life.",
      };
    },
  },
  methods: {
    close() {
      state.cohort = null;
      act("follow", { turtle: null });
    },
  },
  template: `
    <section class="card life" aria-label="A turtle's life" tabindex="0" @keydown.esc="close">
      <header><h2>{{ life.title }}</h2><button class="quiet" aria-label="Close" @click="close">✕</button></header>
      <dl><template v-for="(value, name) in life.facts"><dt>{{ name }}</dt><dd>{{ value }}</dd></template></dl>
      <p v-if="life.note" class="hint">{{ life.note }}</p>
    </section>`,
};
