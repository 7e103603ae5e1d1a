import 'vuetify/dist/vuetify.css'
import { createApp } from 'vue'
import { createVuetify } from 'vuetify/dist/vuetify.esm.js'

const template = `<v-app>
  <v-navigation-drawer v-model="drawer" temporary>Your orders <v-btn @click="drawer = false">Shut</v-btn></v-navigation-drawer>
  <v-main>
    <v-btn @click="dialog = true">Remove</v-btn>
    <v-dialog v-model="dialog">
      <v-card><p id="question">Really remove it?</p><v-btn @click="dialog = false">Cancel</v-btn></v-card>
    </v-dialog>
    <v-btn @click="drawer = true">Menu</v-btn>
    <v-btn @click="toast = true">Pay</v-btn><v-snackbar v-model="toast" :timeout="1700">Card declined</v-snackbar>
    <v-btn id="help">Help</v-btn><v-tooltip activator="#help">Opens the manual</v-tooltip>
    <v-expansion-panels><v-expansion-panel title="Returns" text="Free for a month" eager /></v-expansion-panels>
    <v-tabs v-model="tab"><v-tab>Profile</v-tab><v-tab>Billing</v-tab></v-tabs>
    <v-tabs-window v-model="tab">
      <v-tabs-window-item>Your name</v-tabs-window-item><v-tabs-window-item eager>Your card</v-tabs-window-item>
    </v-tabs-window>
    <v-form @submit.prevent>
      <v-text-field label="Email" :rules="[value => !!value || 'Enter an address']" /><v-btn type="submit">Send</v-btn>
    </v-form>
  </v-main>
</v-app>`

createApp({ template, data: () => ({ dialog: false, drawer: false, toast: false, tab: 0 }) })
  .use(createVuetify())
  .mount('#app')
