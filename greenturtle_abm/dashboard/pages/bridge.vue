<!-- Joins the interface in public/ to this tab's Python: requests go out by `ask`, replies come in by `reply`. -->
<template>
  <div><component v-if="view" :is="view"></component></div>
</template>

<script>
module.exports = {
  data: () => ({ view: null }),
  async mounted() {
    this.app = await import(`${solara.rootPath}/static/public/app.js`);
    this.app.start((request, buffers) => this.ask(request, buffers));
    this.view = this.app.App;
  },
  methods: {
    jupyter_reply(text) {
      this.app.receive(JSON.parse(text));
    },
  },
};
</script>
