// This year's few large numbers.

import { readable } from "../format.js";
import { state } from "../store.js";

export default {
  data: () => ({ state }),
  methods: { readable },
  template: `
    <section class="counters" aria-label="This year">
      <div v-for="counter in state.frame.counters" class="card counter" :style="{ '--accent': counter.colour }">
        <h2>{{ counter.label }}</h2>
        <strong>{{ counter.hidden ? "?" : readable(counter.value) }}</strong>
        <p>{{ counter.note }}</p>
      </div>
    </section>`,
};
