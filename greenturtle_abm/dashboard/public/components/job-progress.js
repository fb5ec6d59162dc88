// How far a job has come, and the way to cancel it.

import { act } from "../store.js";

export default {
  props: ["job", "label"],
  methods: { act },
  template: `
    <div class="inline job" role="status">
      <span>{{ job.waiting ? "Waiting for a turn on the server…" : label }}</span>
      <progress v-if="job.total" :value="job.done" :max="job.total" :aria-label="label"></progress>
      <progress v-else :aria-label="label"></progress>
      <button class="plain" @click="act('cancel', { kind: job.kind })">Cancel</button>
    </div>`,
};
