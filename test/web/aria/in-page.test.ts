import { join } from 'node:path'
import { build } from 'esbuild'
import { expect } from 'vitest'
import { Playwright } from '../../../dist/helpers/browser/playwright.js'
import { locate } from '../../../dist/index.js'
import { formatAriaTree } from '../../../dist/web/aria/format.js'
import { readAriaTree, readSuggestion } from '../../../dist/web/aria/read.js'
import { ROOT } from '../../support/project'
import { cases } from '../conformance/cases'
import { SAMPLER } from './pages'

const { it } = cases(config => new Playwright(config))

async function snapshotOf(helper, options) {
  const view = await helper._view()
  return formatAriaTree(await readAriaTree(view.session, await view.frame(), undefined, options))
}

it("the YAML form is Playwright's", SAMPLER, async ({ helper }) => {
  const snapshot = await snapshotOf(helper)
  expect(snapshot).toBe(await helper.page.locator('body').ariaSnapshot())
  expect(snapshot).toContain('- button "Hello world"\n')
})

it(
  'a read can leave out the text that CSS adds, and the next one has it again',
  `<style>button::before { content: '+ ' }</style><button>Add</button>`,
  async ({ helper }) => {
    expect(await snapshotOf(helper, { cssText: false })).toBe('- button "Add"')
    expect(await snapshotOf(helper)).toBe('- button "+ Add"')
  },
)

it(
  'no password is in the tree, as a value or as a part of a name',
  `<label><input type="checkbox"> Keep <input type="password" value="hunter1"></label>
   <input aria-label="Shown" autocomplete="current-password" value="hunter2"> <input type="password" aria-label="Empty">
   <input aria-label="Dots" style="-webkit-text-security: disc" value="hunter3">`,
  async ({ helper }) => {
    expect((await snapshotOf(helper)).split('\n')).toEqual([
      '- checkbox "Keep *****"',
      '- text: Keep',
      '- textbox: "*****"',
      '- textbox "Shown": "*****"',
      '- textbox "Empty"',
      '- textbox "Dots": "*****"',
    ])
  },
)

it(
  'each suggestion finds its element alone, and a stored page gives the same',
  SAMPLER,
  async ({ I, helper, site }) => {
    const view = await helper._view()
    const suggested = []
    for (const id of await view.readAll(view.subject({ css: 'main, main *' }), 'id')) {
      const { by, code } = await readSuggestion(view.session, await view.frame(), id)
      const locator = new Function('locate', `return ${code}`)(locate)
      expect(await view.readAll(view.subject(locator, by === 'label' ? 'field' : 'element'), 'id'), code).toEqual([id])
      suggested.push(code)
    }
    expect(suggested).toEqual(
      expect.arrayContaining([
        `{ role: 'button', name: 'It\\'s: "on"' }`,
        `locate({ role: 'row', name: 'Mug 5 Remove' }).find({ role: 'button', name: 'Remove' })`,
        `'Born'`,
        `'text=starred'`,
        `{ testId: 'a"b' }`,
        `{ css: 'ol > li:nth-of-type(2)' }`,
      ]),
    )

    const entry = join(ROOT, 'src/web/in-page/suggest-locator.ts')
    const [script] = (await build({ entryPoints: [entry], bundle: true, write: false, globalName: 'viewer' }))
      .outputFiles
    const frame = `<iframe sandbox="allow-same-origin" width="800" src="${site.add(SAMPLER)}"></iframe>`
    await I.amOnPage(site.add(`${frame}<script src="${site.addScript(script.text)}"></script>`))
    const stored = await I.executeScript(() => {
      const walk = element => [element, ...[...(element.shadowRoot?.children ?? []), ...element.children].flatMap(walk)]
      return walk(frames[0].document.querySelector('main')).map(element => viewer.suggestLocator(element).code)
    })
    expect(stored).toEqual(suggested)
  },
)
