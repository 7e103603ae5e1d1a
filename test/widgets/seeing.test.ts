// Each library draws the same page, as far as it has the widgets. A wrong check comes straight after its action, while
// the widget is still moving.
import { widgets } from './widgets'

const SEEN = /not to include/
const UNSEEN = /expected web application to include/

/** A check for a text that an action is about to hide, and then the opposite one. */
async function goes({ I, fails }, text) {
  await I.dontSee(text)
  await fails.see(text, UNSEEN)
}

/** The wrong check for a text that an action is about to show, and then the right one. */
async function comes({ I, fails }, text) {
  await fails.dontSee(text, SEEN)
  await I.see(text)
}

const opensAndShuts = (text, open, shut) => async steps => {
  await goes(steps, text)
  await steps.I.click(open)
  await comes(steps, text)
  // Bootstrap ignores a click on a panel that is still opening.
  await steps.I.dontSee('Nothing of the kind')
  await steps.I.click(shut)
  await goes(steps, text)
}

const WIDGETS = {
  async dialog(steps) {
    const { I, fails } = steps
    await opensAndShuts('Really remove it?', 'Remove', 'Cancel')(steps)
    await I.click('Remove')
    await fails.dontSeeElement('#question', /is still visible/)
    await I.click('Cancel')
    await I.dontSeeElement('#question')
  },
  drawer: opensAndShuts('Your orders', 'Menu', 'Shut'),
  accordion: opensAndShuts('Free for a month', 'Returns', 'Returns'),
  async tabs(steps) {
    await goes(steps, 'Your card')
    await steps.I.click('Billing')
    await goes(steps, 'Your name')
    await steps.I.click('Profile')
    await comes(steps, 'Your name')
  },
  async tooltip(steps) {
    await goes(steps, 'Opens the manual')
    await steps.I.moveCursorTo('#help')
    await comes(steps, 'Opens the manual')
    await steps.I.moveCursorTo('//*[text()="Your name"]')
    await goes(steps, 'Opens the manual')
  },
  async validation(steps) {
    await goes(steps, 'Enter an address')
    await steps.I.click('Send')
    await comes(steps, 'Enter an address')
    await steps.I.fillField('Email', 'a')
    await steps.I.pressKey('Tab')
    await goes(steps, 'Enter an address')
  },
  async filter(steps) {
    await steps.I.fillField('Filter', 'Esp')
    await goes(steps, 'Green tea')
    await steps.I.see('Espresso')
    await steps.I.fillField('Filter', 'Beer')
    await comes(steps, 'No drinks')
  },
  async select(steps) {
    await steps.I.see('France')
    await goes(steps, 'Germany')
  },
  async toast({ I, fails }) {
    await I.dontSee('Card declined')
    await I.click('Pay')
    await fails.dontSee('Card declined', SEEN)
  },
}

const LIBRARIES = {
  MUI: ['mui-seeing.jsx#Page', 'dialog drawer accordion tabs validation filter tooltip toast'],
  'Ant Design': ['antd-seeing.jsx#Page', 'dialog drawer accordion tabs validation tooltip toast'],
  Radix: ['radix-seeing.jsx#Page', 'dialog accordion tabs select tooltip toast'],
  'Headless UI': ['headless-seeing.jsx#Page', 'dialog accordion tabs'],
  'React Aria': ['aria-seeing.jsx#Page', 'dialog accordion validation select'],
  Bootstrap: ['bootstrap-seeing.js', 'dialog drawer accordion tabs validation tooltip toast'],
  Shoelace: ['shoelace-seeing.js', 'dialog drawer accordion tabs tooltip toast'],
  Vuetify: ['vuetify-seeing.js', 'dialog drawer accordion tabs validation tooltip toast'],
}

widgets(it => {
  for (const [library, [app, names]] of Object.entries(LIBRARIES)) {
    it(`${library}: ${names}`, app, async steps => {
      await steps.I.seeElement('#app *')
      for (const name of names.split(' ')) await WIDGETS[name](steps)
    })
  }

  it('AG Grid: a debounced filter', 'ag-grid-seeing.js', async steps => {
    await steps.I.see('Green tea')
    await steps.I.fillField('Drink Filter Input', 'Esp')
    await goes(steps, 'Green tea')
    await steps.I.fillField('Drink Filter Input', 'Lem')
    await comes(steps, 'Lemonade')
  })
})
