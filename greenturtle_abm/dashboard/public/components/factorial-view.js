// Run a small factorial or open a finished one.

import { bytesOf, runJob } from "../files.js";
import { state } from "../store.js";
import DropZone from "./drop-zone.js";
import JobProgress from "./job-progress.js";
import TreatmentBars from "./treatment-bars.js";

export default {
  components: { DropZone, JobProgress, TreatmentBars },
  data: () => ({ state, replicates: 2, seed: "0", job: null, batch: null, opened: 0 }),
  methods: {
    async obtain(command, options, buffers) {
      if (this.job) return;
      const batch = await runJob(command, options, buffers, (job) => (this.job = job));
      if (batch) [this.batch, this.opened] = [Object.freeze(batch), this.opened + 1];
    },
    async take(file) {
      const bytes = await bytesOf(file);
      if (bytes) this.obtain("read_summary", { name: file.name }, bytes);
    },
  },
  template: `
    <div class="workbench">
      <section class="card panel" aria-label="Choose a factorial">
        <h2>The factorial</h2>
        <p class="hint">Piacenza (2016) crossed three disturbances, three kinds of sampling and three levels of
          detection, and asked how wrong a beach survey can be under each.</p>
        <fieldset :disabled="!!job">
          <legend>Run a small one</legend>
          <div class="fields">
            <label for="replicates">Replicates</label>
            <select id="replicates" v-model="replicates">
              <option v-for="count in [2, 3, 5, 10]" :value="count">{{ count }}</option>
            </select>
            <label for="factorial-seed">Seed</label>
            <input id="factorial-seed" v-model="seed" inputmode="numeric" autocomplete="off">
          </div>
          <button class="strong" @click="obtain('run_factorial', { replicates, seed })">Run the factorial</button>
        </fieldset>
        <fieldset :disabled="!!job">
          <legend>Or open a finished batch</legend>
          <button v-for="name in state.menu.batches" class="plain" @click="obtain('open_batch', { name })">{{ name }}</button>
          <drop-zone label="Drop a summary.csv here" hint="from the folder that the batch command wrote" @file="take"></drop-zone>
        </fieldset>
      </section>
      <section class="card results" aria-label="Errors by treatment" tabindex="0">
        <job-progress v-if="job" :job="job" label="Working on the factorial…"></job-progress>
        <treatment-bars v-if="batch" :batch="batch" :key="opened"></treatment-bars>
        <p v-else-if="!job" class="empty">Run a factorial or open one, and its errors appear here, treatment by treatment.</p>
      </section>
    </div>`,
};
