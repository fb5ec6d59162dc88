// A row of tabs that the arrow keys walk along. `tabs` maps each key to its label.

export default {
  props: ["tabs", "value", "label"],
  methods: {
    move(by) {
      const keys = Object.keys(this.tabs);
      const next = (keys.indexOf(this.value) + by + keys.length) % keys.length;
      this.$emit("input", keys[next]);
      this.$el.children[next].focus();
    },
  },
  template: `
    <div class="tab-strip" role="tablist" :aria-label="label" @keydown.left="move(-1)" @keydown.right="move(1)">
      <button v-for="(title, key) in tabs" role="tab" :aria-selected="String(key === value)"
              :tabindex="key === value ? 0 : -1" @click="$emit('input', key)">{{ title }}</button>
    </div>`,
};
