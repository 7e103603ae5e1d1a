import 'vuetify/styles'
import { createApp, reactive } from 'vue'
import { createVuetify } from 'vuetify'
import { VApp } from 'vuetify/components/VApp'
import { VAutocomplete } from 'vuetify/components/VAutocomplete'
import { VCheckbox } from 'vuetify/components/VCheckbox'
import { VRadio } from 'vuetify/components/VRadio'
import { VRadioGroup } from 'vuetify/components/VRadioGroup'
import { VSelect } from 'vuetify/components/VSelect'
import { VSlider } from 'vuetify/components/VSlider'
import { VSwitch } from 'vuetify/components/VSwitch'
import { COUNTRIES, OFF, ROOMS, search } from './data.js'

const DEMOS = {
  Selects: `<v-select label="Country" v-model="got.Country" :items="items" item-props />
    <v-select label="Visited" v-model="got.Visited" :items="items" item-props multiple />
    <v-select label="Room" v-model="got.Room" :items="ROOMS" />
    <v-autocomplete label="Home" v-model="got.Home" :items="items" item-props />
    <v-autocomplete label="Wishes" v-model="got.Wishes" :items="items" item-props multiple chips />
    <v-autocomplete label="Remote" v-model="got.Remote" :items="found" no-filter @update:search="find" />`,
  Controls: `<v-checkbox label="Terms" v-model="got.Terms" /><v-switch label="Dark" v-model="got.Dark" />
    <v-checkbox label="Stuck" readonly />
    <v-radio-group label="Pace" v-model="got.Pace"><v-radio label="Slow" value="slow" /><v-radio label="Fast" value="fast" /></v-radio-group>
    <v-slider label="Volume" aria-label="Volume" v-model="got.Volume" :step="1" />`,
}

const got = reactive({
  Country: 'Austria',
  Visited: ['France'],
  Home: 'Austria',
  Wishes: ['France'],
  Dark: true,
  Pace: 'slow',
  Volume: 10,
})
Object.defineProperty(window, 'received', { get: () => JSON.parse(JSON.stringify(got)) })
const items = COUNTRIES.map(name => ({ title: name, value: name, disabled: name === OFF }))

createApp({
  components: { VApp, VAutocomplete, VCheckbox, VRadio, VRadioGroup, VSelect, VSlider, VSwitch },
  template: `<v-app><div>${DEMOS[document.querySelector('#app').dataset.demo]}</div></v-app>`,
  data: () => ({ got, items, ROOMS, found: [] }),
  methods: {
    async find(text) {
      this.found = await search(text)
    },
  },
})
  .use(createVuetify())
  .mount('#app')
