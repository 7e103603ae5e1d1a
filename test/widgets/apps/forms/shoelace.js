import '@shoelace-style/shoelace/dist/themes/light.css'
import '@shoelace-style/shoelace/dist/components/checkbox/checkbox.js'
import '@shoelace-style/shoelace/dist/components/input/input.js'
import '@shoelace-style/shoelace/dist/components/option/option.js'
import '@shoelace-style/shoelace/dist/components/radio/radio.js'
import '@shoelace-style/shoelace/dist/components/radio-group/radio-group.js'
import '@shoelace-style/shoelace/dist/components/range/range.js'
import '@shoelace-style/shoelace/dist/components/select/select.js'
import '@shoelace-style/shoelace/dist/components/switch/switch.js'
import { COUNTRIES, OFF } from './data.js'

const options = COUNTRIES.map(
  name => `<sl-option value="${name}" ${name === OFF ? 'disabled' : ''}>${name}</sl-option>`,
).join('')
const app = document.querySelector('#app')
app.innerHTML = {
  Selects: `<sl-select id="Country" label="Country" value="Austria">${options}</sl-select>
    <sl-select id="Visited" label="Visited" value="France" multiple clearable>${options}</sl-select>`,
  Controls: `<sl-checkbox id="Terms">Terms</sl-checkbox> <sl-switch id="Dark" checked>Dark</sl-switch> <sl-checkbox id="Stuck">Stuck</sl-checkbox>
    <sl-radio-group id="Pace" label="Pace" value="slow"><sl-radio value="slow">Slow</sl-radio><sl-radio value="fast">Fast</sl-radio></sl-radio-group>
    <sl-range id="Volume" label="Volume" value="10"></sl-range><sl-input id="Note" label="Note" value="old"></sl-input>`,
}[app.dataset.demo]
app.addEventListener('sl-input', ({ target }) => {
  if (target.id === 'Stuck') target.checked = false
  else window.received[target.id] = target.checked ?? target.value
})
