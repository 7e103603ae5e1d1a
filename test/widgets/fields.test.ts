import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { widgets } from './widgets'

const KITS = ['mui.jsx', 'radix.jsx', 'headless.jsx', 'shoelace.js', 'antd.jsx', 'vuetify.js', 'react-aria.jsx']

/** What only one library's app has. */
const EXTRAS = {
  async 'mui.jsx'({ I, fails }) {
    await I.fillField('Note', 'one\ntwo')
    await fails.fillField('Frozen', 'water', /it holds "ice"/)
    return { Note: 'one\ntwo' }
  },
  async 'radix.jsx'({ I }) {
    await I.fillField('#code', '4711')
    await I.click('View')
    await I.checkOption('Grid')
    await I.click('View')
    await I.seeCheckboxIsChecked('Grid')
    await I.checkOption('Far')
    return { Code: '4711', Grid: true, Zoom: 'Far' }
  },
  async 'shoelace.js'({ I }) {
    await I.fillField('Note', 'new')
    await I.uncheckOption('#Terms')
    await I.dontSeeCheckboxIsChecked('#Terms')
    await I.checkOption('#Terms')
    return { Note: 'new' }
  },
  async 'antd.jsx'({ I }) {
    await I.fillField('Seats', '7')
    await I.attachFile('Upload', 'a.txt')
    return { Seats: 7, File: 'a.txt' }
  },
  async 'react-aria.jsx'({ I, received }) {
    await I.fillField('Price', '12.5')
    await I.fillField('[data-testid=day]', '12242030')
    await I.attachFile('Upload', 'b.txt')
    expect((await received()).File).toBe('b.txt')
    await I.attachFile('[data-testid=zone]', 'a.txt')
    return { Price: 12.5, Day: '2030-12-24', File: 'a.txt' }
  },
}

const CODE = 'if (a) {\n  b("c")\n\n}'
const PROSE = '- one\n- two\n1. three'
const EDITORS = {
  'monaco.js': CODE,
  'monaco.js#textarea': CODE,
  'codemirror.js': CODE,
  'ace.js': CODE,
  'tiptap.js': PROSE,
  'quill.js': PROSE,
  'lexical.js': PROSE,
}

function writeFiles(folder) {
  for (const name of ['a.txt', 'b.txt']) writeFileSync(join(folder, name), name)
}

widgets(it => {
  for (const file of KITS) {
    it(`controls in ${file}`, `forms/${file}#Controls`, async given => {
      const { I, fails, received, folder } = given
      writeFiles(folder)
      for (const _twice of [1, 2]) {
        await I.checkOption('Terms')
        await I.uncheckOption('Dark')
      }
      await I.seeCheckboxIsChecked('Terms')
      await fails.checkOption('Stuck', /it is not checked after the click/)
      await I.checkOption('Fast')
      expect((await received()).Pace).toBe('fast')
      await I.selectOption('Pace', 'Slow')
      await fails.selectOption('Pace', 'Fas', /has no option "Fas"/)
      const expected = { Terms: true, Dark: false, Pace: 'slow' }
      if (file !== 'headless.jsx') {
        await I.fillField('Volume', 73)
        await I.seeInField('Volume', '73')
        await fails.fillField('Volume', 700, /does not accept that value/)
        Object.assign(expected, { Volume: 73 })
      }
      Object.assign(expected, await EXTRAS[file]?.(given))
      expect(await received()).toMatchObject(expected)
    })
  }

  for (const [app, text] of Object.entries(EDITORS)) {
    it(`the editor in ${app}`, `forms/${app}`, async ({ I, fails, received }) => {
      const holds = async expected => expect((await received()).text).toBe(expected)
      await I.appendField('#editor', ' too')
      await holds('old text\nsecond line too')
      await I.fillField('#editor', 'new')
      await holds('new')
      await I.fillField('#editor', text)
      await holds(text)
      await I.seeInField('#editor', text.slice(0, 5))
      await I.clearField('#editor')
      await holds('')
      await fails.fillField('#locked', 'new', /is read-only|not editable|it holds "fixed"/)
    })
  }

  for (const library of ['imask', 'inputmask']) {
    it(`masks of ${library}`, `forms/masks.js#${library}`, async ({ I, fails, received }) => {
      await I.fillField('Phone', '2125550199')
      await I.fillField('Amount', '1234.5x')
      await I.fillField('Day', '24/12/2030')
      expect(await received()).toEqual({ Phone: '(212) 555-0199', Amount: '1,234.5', Day: '24/12/2030' })
      await I.clearField('Phone')
      await fails.seeInField('Phone', '212', /to include "212"/)
    })
  }

  it('react-dropzone', 'forms/dropzone.jsx#Zones', async ({ I, fails, received, folder }) => {
    writeFiles(folder)
    await I.attachFile('#both', ['a.txt', 'b.txt'])
    await I.attachFile('#drop', 'a.txt')
    await I.attachFile('#pick', 'b.txt')
    await fails.attachFile('#off', 'a.txt', /is disabled/)
    await fails.attachFile('#text', 'a.txt', /nothing took the drop/)
    expect(await received()).toEqual({ both: ['a.txt', 'b.txt'], drop: ['a.txt'], pick: ['b.txt'], off: [] })
  })
})
