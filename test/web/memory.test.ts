import { expect, test } from 'vitest'
import { project } from '../support/project'

test('the pages of finished tests can be collected', async () => {
  const user = project({
    'a_test.js': `for (let n = 0; n < 8; n++) Scenario('test ' + n, ({ I }) => {
      I.amOnPage('data:text/html,<button>Go</button>')
      I.click('Go')
      I.usePuppeteerTo('note the page', ({ page }) => { pages.push(new WeakRef(page)) })
    })`,
    'host.mjs': `import { setFlagsFromString } from 'node:v8'
      import { runInNewContext } from 'node:vm'
      import { Codecept } from 'runthrough'
      globalThis.pages = []
      const codecept = new Codecept({ tests: '*_test.js', helpers: { Puppeteer: {} } }, { silent: true })
      await codecept.run()
      setFlagsFromString('--expose-gc')
      runInNewContext('gc')()
      // The last few contexts may still be closing, and the first opened the connection.
      console.log(pages.length, pages.slice(1, 4).some(page => !page.deref()))
      await codecept.teardown()`,
  })
  expect((await user.script('host.mjs')).output).toBe('8 true\n')
})
