// A visitor's own file: how it was read, and then its report. The file stays in the browser between jobs.

import { bytesOf, runJob, save } from "../files.js";
import { quoted } from "../format.js";
import { state } from "../store.js";
import DropZone from "./drop-zone.js";
import JobProgress from "./job-progress.js";

const READING = {
  where: "Only rows where",
  sheet: "Sheet",
  year_column: "Year column",
  month_column: "Month column",
  date_column: "Date column",
  beach_column: "Beach column",
  count_column: "Count column",
  tag_column: "Tag column",
  decimal: "Decimal mark",
  encoding: "Encoding",
};
const EXAMPLES = { where: "species=green", decimal: "point or comma", encoding: "cp1250" };

export default {
  components: { DropZone, JobProgress },
  data: () => ({
    state,
    READING,
    EXAMPLES,
    name: "",
    job: null,
    read: null,
    report: null,
    reading: { holds: "", date_order: "", ...Object.fromEntries(Object.keys(READING).map((key) => [key, ""])) },
    analysis: {
      command: "trend",
      method: "bayes",
      clutch_frequency: "",
      remigration_interval: "",
      take: "",
      model: "cjs",
    },
  }),
  methods: {
    quoted,
    save,
    async take(file) {
      const bytes = this.job ? null : await bytesOf(file);
      if (!bytes) return;
      [this.name, this.bytes] = [file.name, bytes];
      for (const key in this.reading) this.reading[key] = "";
      this.readFile();
    },
    work(command, options) {
      return runJob(
        command,
        { name: this.name, reading: this.reading, ...options },
        this.bytes,
        (job) => (this.job = job),
      );
    },
    async readFile() {
      this.read = this.report = null;
      this.read = await this.work("read_file");
      if (this.read) this.analysis.command = this.read.commands[0];
    },
    async assess() {
      this.report = null;
      this.report = await this.work("assess", { analysis: this.analysis });
    },
  },
  template: `
    <div class="workbench">
      <section class="card panel" aria-label="Your file">
        <h2>Your data</h2>
        <fieldset :disabled="!!job">
          <drop-zone label="Drop a file of counts or tags here" hint="CSV, Excel, OpenDocument or MARK .inp" @file="take"></drop-zone>
          <details v-if="name">
            <summary>Change how it is read</summary>
            <div class="fields">
              <label for="holds">It holds</label>
              <select id="holds" v-model="reading.holds"><option value="">work it out</option><option>counts</option><option>tags</option></select>
              <label for="date-order">Dates are</label>
              <select id="date-order" v-model="reading.date_order">
                <option value="">work it out</option><option value="dmy">day first</option><option value="mdy">month first</option></select>
              <template v-for="(label, key) in READING">
                <label :for="key">{{ label }}</label>
                <input :id="key" v-model.trim="reading[key]" :placeholder="EXAMPLES[key]">
              </template>
            </div>
            <button class="plain" @click="readFile">Read again</button>
          </details>
        </fieldset>
        <fieldset v-if="read" :disabled="!!job">
          <legend>Assess it</legend>
          <div class="fields">
            <label for="command">Analysis</label>
            <select id="command" v-model="analysis.command"><option v-for="command in read.commands">{{ command }}</option></select>
            <template v-if="analysis.command === 'recapture'">
              <label for="model">Model</label>
              <select id="model" v-model="analysis.model"><option v-for="model in ['cjs', 'popan', 'pradel', 'robust']">{{ model }}</option></select>
            </template>
            <template v-else-if="read.holds === 'counts'">
              <label for="method">Method</label>
              <select id="method" v-model="analysis.method"><option v-for="method in ['bayes', 'ml', 'regression']">{{ method }}</option></select>
              <label for="clutches">Clutch frequency</label>
              <input id="clutches" v-model.trim="analysis.clutch_frequency" inputmode="decimal" placeholder="nests a female">
              <label for="remigration">Remigration interval</label>
              <input id="remigration" v-model.trim="analysis.remigration_interval" inputmode="decimal" placeholder="years">
            </template>
            <template v-if="analysis.command === 'viability'">
              <label for="take">Fishery take</label>
              <select id="take" v-model="analysis.take">
                <option value="">none</option><option v-for="name in state.menu.fisheries">{{ name }}</option></select>
            </template>
          </div>
          <button class="strong" @click="assess">Make the report</button>
        </fieldset>
      </section>
      <section class="card results" aria-label="What was found" tabindex="0">
        <job-progress v-if="job" :job="job" :label="read ? 'Making the report…' : 'Reading the file…'"></job-progress>
        <template v-if="report">
          <header>
            <button class="quiet" @click="report = null">See how it was read</button>
            <span><button v-for="(content, file) in report" class="quiet" @click="save(file, content)">Download {{ file }}</button></span>
          </header>
          <iframe title="The report" sandbox="allow-scripts" :srcdoc="report['report.html']"></iframe>
        </template>
        <div v-else-if="read" class="reading">
          <h2>{{ name }} was read as {{ read.holds }}</h2>
          <ul><li v-for="note in read.notes">{{ quoted(note) }}</li></ul>
          <p v-for="warning in read.warnings" class="note">{{ quoted(warning) }}</p>
          <table>
            <caption>The first {{ read.rows.length }} of {{ read.length }} rows, as they were understood</caption>
            <tr><th v-for="name in read.header" scope="col">{{ name }}</th></tr>
            <tr v-for="row in read.rows"><td v-for="cell in row">{{ cell }}</td></tr>
          </table>
        </div>
        <p v-else-if="!job" class="empty">The estimators that are scored in the simulation run on your own field files too.
          A file goes only to the computer that serves this page, and is not kept.</p>
      </section>
    </div>`,
};
