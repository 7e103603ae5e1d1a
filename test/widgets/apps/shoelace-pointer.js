import '@shoelace-style/shoelace/dist/themes/light.css'
import '@shoelace-style/shoelace/dist/components/button/button.js'
import '@shoelace-style/shoelace/dist/components/dropdown/dropdown.js'
import '@shoelace-style/shoelace/dist/components/menu/menu.js'
import '@shoelace-style/shoelace/dist/components/menu-item/menu-item.js'
import '@shoelace-style/shoelace/dist/components/switch/switch.js'
import '@shoelace-style/shoelace/dist/components/tooltip/tooltip.js'

const app = document.querySelector('#app')
app.innerHTML = `<sl-button id="send" disabled>Send</sl-button><sl-switch id="dark" disabled>Dark</sl-switch>
  <sl-tooltip disabled content="Unused"><sl-button id="save">Save</sl-button></sl-tooltip>
  <sl-dropdown><sl-button slot="trigger">Edit</sl-button>
    <sl-menu><sl-menu-item value="cut">Cut</sl-menu-item><sl-menu-item disabled>Paste</sl-menu-item></sl-menu>
  </sl-dropdown>`
app.querySelector('#save').onclick = () => Object.assign(window.received, { saved: true })
app.addEventListener('sl-select', ({ detail }) => Object.assign(window.received, { chosen: detail.item.value }))
