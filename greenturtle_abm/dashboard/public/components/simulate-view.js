// The one screen on which a run is watched.

import { state } from "../store.js";
import ActionPanel from "./action-panel.js";
import ChartCard from "./chart-card.js";
import ComparePanel from "./compare-panel.js";
import CounterTiles from "./counter-tiles.js";
import LessonBar from "./lesson-bar.js";
import LifeCard from "./life-card.js";
import MapCard from "./map-card.js";
import MysteryPanel from "./mystery-panel.js";
import RookeryCard from "./rookery-card.js";
import ScenarioChoice from "./scenario-choice.js";
import SettingsPanel from "./settings-panel.js";
import TabStrip from "./tab-strip.js";
import TransportBar from "./transport-bar.js";

export default {
  components: {
    ActionPanel,
    ChartCard,
    ComparePanel,
    CounterTiles,
    LessonBar,
    LifeCard,
    MapCard,
    MysteryPanel,
    RookeryCard,
    ScenarioChoice,
    SettingsPanel,
    TabStrip,
    TransportBar,
  },
  data: () => ({ state, panel: "settings", panels: { settings: "Settings", action: "Act now", compare: "Compare" } }),
  template: `
    <div class="simulate">
      <lesson-bar v-if="state.setup.lesson" :key="state.lessonsBegun" @panel="panel = $event"></lesson-bar>
      <transport-bar></transport-bar>
      <section class="card sidebar" aria-label="Controls">
        <mystery-panel v-if="state.setup.mystery" :key="[state.lessonsBegun, state.setup.seed].join()"></mystery-panel>
        <template v-else>
          <scenario-choice></scenario-choice>
          <tab-strip v-model="panel" :tabs="panels" label="Controls"></tab-strip>
          <div class="panel" role="tabpanel" :aria-label="panels[panel]">
            <keep-alive><component :is="panel + '-panel'"></component></keep-alive>
          </div>
        </template>
      </section>
      <map-card></map-card>
      <rookery-card></rookery-card>
      <life-card v-if="state.frame.life || state.cohort"></life-card>
      <chart-card></chart-card>
      <counter-tiles></counter-tiles>
    </div>`,
};
