// A file, dropped in or chosen.

export default {
  props: ["label", "hint"],
  data: () => ({ over: false }),
  methods: {
    take(files) {
      this.over = false;
      if (files.length) this.$emit("file", files[0]);
      this.$refs.input.value = ""; // so that the same file, corrected, can be chosen again
    },
  },
  template: `
    <label class="drop" :class="{ over }" @dragover.prevent="over = true" @dragleave="over = false"
           @drop.prevent="take($event.dataTransfer.files)">
      <b>{{ label }}</b><span class="hint">{{ hint }}</span>
      <input ref="input" type="file" @change="take($event.target.files)">
    </label>`,
};
