// One measure of a factorial as bars: a panel for each level of one factor, and a bar for each treatment.

import { save } from "../files.js";
import { readable } from "../format.js";

const TELLING = "adults_from_nests_error"; // shown first where there is one: all three factors move it
const COLOURS = ["#56B4E9", "#0072B2", "#003f63", "#E69F00", "#009E73", "#CC79A7"];

export default {
  props: ["batch"],
  data() {
    return { tableName: Object.keys(this.batch.tables)[0], wanted: TELLING, split: this.batch.factors[0], chosen: {} };
  },
  computed: {
    table() {
      return this.batch.tables[this.tableName];
    },
    measure() {
      return this.table.measures.includes(this.wanted) ? this.wanted : this.table.measures[0];
    },
    rows() {
      const slices = Object.keys(this.table.slices);
      return this.table.rows.filter((row) => slices.every((name) => row[name] === this.slice(name)));
    },
    range() {
      const reach = (sign) =>
        this.rows.map((row) => (row[this.measure] ?? 0) + sign * (row[`${this.measure}_se`] ?? 0));
      const [least, most] = [Math.min(0, ...reach(-1)), Math.max(0, ...reach(1))];
      return { least, width: most - least || 1 };
    },
    others() {
      return this.batch.factors.filter((name) => name !== this.split);
    },
    panels() {
      const levels = (rows, name) => [...new Set(rows.map((row) => row[name]))];
      const parts = (rows, name) =>
        levels(rows, name).map((level) => [level, rows.filter((row) => row[name] === level)]);
      return parts(this.rows, this.split).map(([level, rows]) => ({
        level,
        groups: parts(rows, this.others.length > 1 ? this.others[0] : undefined),
      }));
    },
  },
  methods: {
    readable,
    save,
    words: (name) => name.replaceAll("_", " "),
    slice(name) {
      return this.table.slices[name].includes(this.chosen[name]) ? this.chosen[name] : this.table.slices[name][0];
    },
    label(row) {
      const names = this.others.length > 1 ? this.others.slice(1) : this.others;
      return names.map((name) => `${this.words(name)} ${row[name]}`).join(", ") || row[this.split];
    },
    span(from, to) {
      const { least, width } = this.range;
      return {
        left: `${(100 * (Math.min(from, to) - least)) / width}%`,
        width: `${(100 * Math.abs(to - from)) / width}%`,
      };
    },
    bar(row, place) {
      return { ...this.span(0, row[this.measure] ?? 0), background: COLOURS[place % COLOURS.length] };
    },
    whisker(row) {
      const [value, error] = [row[this.measure] ?? 0, row[`${this.measure}_se`] ?? 0];
      return this.span(value - error, value + error);
    },
  },
  template: `
    <div class="treatments">
      <header><h2>{{ batch.title }}</h2>
        <button class="quiet" @click="save('summary.csv', batch.summary)">Download summary.csv</button></header>
      <p v-for="warning in batch.warnings" class="note">{{ warning }}</p>
      <div class="choices">
        <div><label for="table">Table</label>
          <select id="table" v-model="tableName"><option v-for="(_, name) in batch.tables">{{ name }}</option></select></div>
        <div><label for="measure">Measure</label>
          <select id="measure" :value="measure" @change="wanted = $event.target.value">
            <option v-for="name in table.measures" :value="name">{{ words(name) }}</option></select></div>
        <div v-for="(levels, name, place) in table.slices" :key="name"><label :for="'slice-' + place">{{ words(name) }}</label>
          <select :id="'slice-' + place" :value="slice(name)" @change="$set(chosen, name, $event.target.value)">
            <option v-for="level in levels">{{ level }}</option></select></div>
        <div><label for="split">A panel for each</label>
          <select id="split" v-model="split"><option v-for="name in batch.factors" :value="name">{{ words(name) }}</option></select></div>
      </div>
      <div class="facets">
        <table v-for="panel in panels">
          <caption>{{ words(split) }}: <b>{{ panel.level }}</b></caption>
          <tbody v-for="[group, rows] in panel.groups">
            <tr v-if="group"><th colspan="3" scope="rowgroup">{{ words(others[0]) }}: <b>{{ group }}</b></th></tr>
            <tr v-for="(row, place) in rows" class="treatment" :title="'Standard error ' + readable(row[measure + '_se'])">
              <th scope="row">{{ label(row) }}</th>
              <td class="track"><i :style="bar(row, place)"></i><u :style="whisker(row)"></u></td>
              <td>{{ readable(row[measure]) }}</td>
            </tr>
          </tbody>
        </table>
      </div>
      <p class="hint">Bars are means over the replicates, and whiskers one standard error. {{ batch.units[measure] }}</p>
    </div>`,
};
