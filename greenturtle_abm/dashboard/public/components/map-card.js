// The map, its legend, and clicks on its turtles.

import { MapPainter } from "../drawing/map.js";
import { readable } from "../format.js";
import { pause } from "../player.js";
import { act, state } from "../store.js";

const FRAME = 28; // least milliseconds between paintings: every second refresh of a 60 Hz screen
const STRAINED = 60; // milliseconds between refreshes, beyond which only new years are painted
const GLIDE = 900; // milliseconds for which the nesters swim on after a new year

export default {
  data: () => ({ state, closeUp: null }),
  computed: {
    impacts: () =>
      state.setup.impacts.filter(({ first, last }) => first <= state.frame.year && state.frame.year <= last),
  },
  watch: {
    "state.frame"(frame, before) {
      const gliding = frame.year > before.year && !state.playing;
      this.swimUntil = gliding && !matchMedia("(prefers-reduced-motion)").matches ? performance.now() + GLIDE : 0;
      this.repaint();
    },
    "state.playing": "repaint",
    closeUp: "repaint",
    "state.map"() {
      this.closeUp = null;
    },
  },
  mounted() {
    Object.assign(this, {
      painter: new MapPainter(this.$refs.canvas),
      clock: 0,
      painted: 0,
      swimUntil: 0,
      ticked: 0,
      gap: 0,
    });
    this.sizes = new ResizeObserver(() => this.paint());
    this.sizes.observe(this.$refs.canvas);
    document.fonts.ready.then(() => ((this.painter.key = null), this.paint())); // names are drawn only once
  },
  beforeDestroy() {
    this.sizes.disconnect();
    cancelAnimationFrame(this.request);
  },
  methods: {
    readable,
    repaint() {
      this.request ||= requestAnimationFrame(this.tick);
    },
    tick(now) {
      this.request = 0;
      const swimming = state.playing || now < this.swimUntil;
      if (swimming) this.repaint();
      this.gap += 0.2 * (Math.min(now - this.ticked, 200) - this.gap);
      this.ticked = now;
      const due = now - this.painted >= FRAME && this.gap < STRAINED;
      if (swimming && !due && this.paintedFrame === state.frame) return;
      if (swimming) this.clock += Math.min(now - this.painted, 100);
      this.painted = now;
      this.paint();
    },
    paint() {
      if (!state.setup) return;
      this.paintedFrame = state.frame;
      this.painter.paint(state.map, this.closeUp, state.frame, this.impacts, this.clock);
    },
    hover(event) {
      event.target.style.cursor = this.painter.dotAt(event.offsetX, event.offsetY) ? "pointer" : "";
    },
    pick(event) {
      const dot = this.painter.dotAt(event.offsetX, event.offsetY);
      state.cohort = dot && dot.id === null ? dot : null;
      act("follow", { turtle: dot?.id ?? null });
    },
    meet() {
      pause();
      state.cohort = null;
      act("meet");
    },
  },
  template: `
    <section class="card map" aria-label="Map">
      <canvas ref="canvas" id="map" role="img" :aria-label="state.map.title + ', with turtles as dots coloured by stage'"
              @click="pick" @mousemove="hover"></canvas>
      <div class="zones">
        <select v-model="closeUp" aria-label="Part of the map">
          <option :value="null">Whole map</option>
          <option v-for="(patch, place) in state.map.patches" :value="place">{{ patch.title }}</option>
        </select>
        <p v-for="impact in impacts">{{ impact.label }}</p>
      </div>
      <div v-if="state.frame.dots" class="corner">
        <table class="key">
          <caption>Turtles to a dot</caption>
          <tr v-for="entry in state.frame.dots.key" :key="entry.label">
            <th scope="row"><i :style="{ background: entry.colour }"></i>{{ entry.label }}</th>
            <td>{{ readable(entry.turtles) }}</td>
          </tr>
        </table>
        <button class="meet" @click="meet">Meet a turtle</button>
      </div>
      <p v-else class="veil">The turtles are hidden. You know only what your crews report.</p>
    </section>`,
};
