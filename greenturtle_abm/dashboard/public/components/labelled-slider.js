// A bounded slider with its unit and its help. It reports a value when it is let go.

import { readable } from "../format.js";

let made = 0;

export default {
  props: ["control", "disabled"],
  data() {
    return { id: `slider-${++made}`, value: this.control.value, helping: false };
  },
  watch: {
    "control.value"(value) {
      if (document.activeElement !== this.$refs.input) this.value = value;
    },
  },
  computed: {
    shown() {
      const { unit } = this.control;
      return unit.startsWith("%") ? `${readable(100 * this.value)}${unit}` : `${readable(this.value)} ${unit}`;
    },
  },
  template: `
    <div class="slider">
      <label :for="id">{{ control.label }}</label>
      <button class="help" :aria-label="'Help: ' + control.help" :title="control.help"
              :aria-expanded="String(helping)" @click="helping = !helping">?</button>
      <span class="amount" aria-hidden="true">{{ shown }}</span>
      <input ref="input" :id="id" type="range" :min="control.least" :max="control.most" :step="control.step"
             :value="value" :disabled="disabled" :aria-valuetext="shown"
             @input="value = $event.target.valueAsNumber" @change="$emit('change', $event.target.valueAsNumber)">
      <p v-if="helping" class="hint">{{ control.help }}</p>
    </div>`,
};
