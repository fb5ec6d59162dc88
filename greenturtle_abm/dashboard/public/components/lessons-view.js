// The lessons on offer.

import { pauseAnd } from "../player.js";
import { state } from "../store.js";

export default {
  data: () => ({ state }),
  methods: {
    async begin(lesson) {
      await pauseAnd("choose", { lesson });
      state.lessonsBegun += 1;
      state.view = "simulate";
    },
  },
  template: `
    <div class="sheet">
      <h2>Lessons</h2>
      <p class="intro">Each one asks a question, and lets you find the answer in a population whose truth is known.</p>
      <ol class="lessons">
        <li v-for="(lesson, name, place) in state.menu.lessons" class="card">
          <p class="eyebrow">Lesson {{ place + 1 }} · {{ lesson.minutes }} minutes</p>
          <h3>{{ lesson.title }}</h3>
          <p>{{ lesson.question }}</p>
          <button class="strong" :aria-label="'Begin: ' + lesson.title" @click="begin(name)">Begin</button>
        </li>
      </ol>
    </div>`,
};
