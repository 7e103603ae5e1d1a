import { expect } from 'vitest'
import { widgets } from './widgets'

/** The widgets of each library's app. `single` start at Austria, and `multiple` at France. */
const LIBRARIES = {
  'mui.jsx': { single: ['Country', 'Home'], multiple: ['Visited', 'Wishes'], long: 'Room', remote: 'Remote' },
  'radix.jsx': { single: ['Country'], long: 'Room' },
  'headless.jsx': { single: ['Country', 'Home'], multiple: ['Visited'], long: 'Room' },
  'react-select.jsx': { single: ['Country', 'Home'], multiple: ['Visited', 'Wishes'], long: 'Room', remote: 'Remote' },
  'shoelace.js': { single: ['Country'], multiple: ['Visited'] },
  'antd.jsx': { single: ['Country', 'Home'], multiple: ['Visited'], long: 'Room', remote: 'Remote' },
  'vuetify.js': { single: ['Country', 'Home'], multiple: ['Visited', 'Wishes'], long: 'Room', remote: 'Remote' },
  'react-aria.jsx': { single: ['Country', 'Home'], multiple: ['Visited', 'Open'], long: 'Room', remote: 'Remote' },
}

widgets(it => {
  for (const [file, { single, multiple = [], long, remote }] of Object.entries(LIBRARIES)) {
    it(`selects in ${file}`, `forms/${file}#Selects`, async ({ I, fails, received }) => {
      const choose = async (label, option, expected = option) => {
        await I.selectOption(label, option)
        const value = (await received())[label]
        expect(Array.isArray(value) ? value.toSorted() : value, label).toEqual(expected)
        await I.dontSeeElement('[aria-expanded=true]')
      }
      for (const label of single) {
        await choose(label, 'Spain')
        await choose(label, 'Spain')
        await I.seeInField(label, 'Spain')
        await I.dontSeeInField(label, 'Austria')
        expect(await I.grabValueFrom(label)).toBe('Spain')
        await fails.selectOption(label, 'Guinea', /has no option "Guinea"\nOptions\n"Guinea-Bissau"/)
        await fails.selectOption(label, 'Sweden', /is disabled/)
        expect((await received())[label], label).toBe('Spain')
      }
      for (const label of multiple) await choose(label, ['Spain', 'France', 'Austria'], ['Austria', 'France', 'Spain'])
      if (long) {
        await choose(long, 'Room 120')
        await choose(long, 'Room 2')
      }
      if (remote) await choose(remote, 'France')
    })
  }

  it('a list in a dialog closes, and the dialog stays', 'forms/mui.jsx#InDialog', async ({ I, received }) => {
    await I.selectOption('Visited', ['Spain', 'France'])
    await I.selectOption('Wishes', ['Austria', 'Spain'])
    await I.click('Save')
    expect(await received()).toEqual({ open: 'saved', Visited: ['Spain', 'France'], Wishes: ['Austria', 'Spain'] })
  })

  it(
    'a select is found by its wrapper or its form name',
    'forms/react-select.jsx#Selects',
    async ({ I, fails, received }) => {
      await I.selectOption('#Home-root', 'France')
      await I.selectOption('[name=country]', 'Spain')
      await fails.selectOption('Tag', 'Guinea', /has no option "Guinea"/)
      await fails.selectOption('Stuck', 'Room 20', /it shows "Room 1" after the click/)
      expect(await received()).toMatchObject({ Home: 'France', Country: 'Spain', Tag: null })
    },
  )

  for (const file of ['mui.jsx', 'radix.jsx', 'react-aria.jsx']) {
    it(`the stand-in of a select in ${file} leads to it`, `forms/${file}#Selects`, async ({ I, received }) => {
      await I.selectOption('country', 'France')
      expect((await received()).Country).toBe('France')
    })
  }
})
