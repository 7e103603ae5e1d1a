import '@shoelace-style/shoelace/dist/themes/light.css'
import '@shoelace-style/shoelace/dist/components/alert/alert.js'
import '@shoelace-style/shoelace/dist/components/button/button.js'
import '@shoelace-style/shoelace/dist/components/details/details.js'
import '@shoelace-style/shoelace/dist/components/dialog/dialog.js'
import '@shoelace-style/shoelace/dist/components/drawer/drawer.js'
import '@shoelace-style/shoelace/dist/components/tab/tab.js'
import '@shoelace-style/shoelace/dist/components/tab-group/tab-group.js'
import '@shoelace-style/shoelace/dist/components/tab-panel/tab-panel.js'
import '@shoelace-style/shoelace/dist/components/tooltip/tooltip.js'

document.querySelector('#app').innerHTML = `
  <sl-button onclick="dialog.show()">Remove</sl-button>
  <sl-dialog id="dialog"><p id="question">Really remove it?</p><sl-button onclick="dialog.hide()">Cancel</sl-button></sl-dialog>
  <sl-button onclick="drawer.show()">Menu</sl-button>
  <sl-drawer id="drawer">Your orders <sl-button onclick="drawer.hide()">Shut</sl-button></sl-drawer>
  <sl-button onclick="declined.toast()">Pay</sl-button><sl-alert id="declined" duration="1700">Card declined</sl-alert>
  <sl-tooltip content="Opens the manual"><sl-button id="help">Help</sl-button></sl-tooltip>
  <sl-details summary="Returns">Free for a month</sl-details>
  <sl-tab-group>
    <sl-tab slot="nav" panel="profile">Profile</sl-tab><sl-tab slot="nav" panel="billing">Billing</sl-tab>
    <sl-tab-panel name="profile">Your name</sl-tab-panel><sl-tab-panel name="billing">Your card</sl-tab-panel>
  </sl-tab-group>`
