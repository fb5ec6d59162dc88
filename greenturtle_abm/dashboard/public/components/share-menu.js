// The link to this run, and its files.

import { download } from "../files.js";
import { state } from "../store.js";

export default {
  data: () => ({ state, open: false, copied: false }),
  computed: { link: () => `${location.origin}${location.pathname}?${state.setup.address}` },
  mounted() {
    document.addEventListener("pointerdown", (event) => (this.open &&= this.$el.contains(event.target)));
  },
  methods: {
    download,
    // The newer clipboard interface is absent on a classroom's plain-http address.
    copy() {
      this.$refs.link.select();
      this.copied = document.execCommand("copy");
    },
    close() {
      this.open = false;
      this.$refs.opener.focus();
    },
  },
  template: `
    <div class="share" @keydown.esc="close">
      <button ref="opener" :aria-expanded="String(open)" @click="open = !open; copied = false">Share and download</button>
      <div v-if="open" class="card">
        <label for="link">Link to this run</label>
        <div class="inline">
          <input ref="link" id="link" readonly :value="link">
          <button class="plain" @click="copy">{{ copied ? "Copied" : "Copy" }}</button>
        </div>
        <p class="hint">It holds the scenario, the settings, the seed and your actions.</p>
        <ul>
          <li v-for="(about, name) in state.setup.downloads">
            <button class="quiet" @click="download(name)">{{ name }}</button><span class="hint">{{ about }}</span>
          </li>
        </ul>
      </div>
    </div>`,
};
