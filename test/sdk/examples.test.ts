import { cpSync, symlinkSync } from 'node:fs'
import { basename, join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { configFile, project, ROOT, start } from '../support/project'

async function startService(...args) {
  const service = start(process.execPath, [join(ROOT, 'examples/service/server.js'), ...args])
  onTestFinished(() => service.child.kill())
  await service.shows('\n')
  const url = service.output().match(/http\S+/)[0]
  const names = await (await fetch(`${url}/projects`)).json()
  const post = (body, options, name = names[0]) =>
    fetch(`${url}/projects/${name}/runs`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
      ...options,
    })
  return { ...service, url, post }
}

const eventsOf = async response => (await response.text()).trim().split('\n').map(JSON.parse)

describe('the HTTP service', () => {
  test('lists and runs the tests of the shop in a browser, and ends by itself on a signal', async () => {
    const { url, post, child, done } = await startService()
    const { suites } = await (await fetch(`${url}/projects/shop/tests`)).json()
    const { uid } = suites.find(suite => suite.title === 'Cart').tests[0]
    const [one, tagged] = await Promise.all([
      post({ tests: [uid] }).then(eventsOf),
      post({ tag: '@account' }).then(eventsOf),
    ])
    expect(one.at(-1).result).toMatchObject({ hasFailed: false, tests: [{ uid, state: 'passed' }] })
    expect(one.map(event => event.step?.text)).toContain('I see "Total: $30"')
    expect(tagged.at(-1).result.stats).toMatchObject({ tests: 2, passes: 2 })
    child.kill()
    expect(await done).toMatchObject({ code: 0 })
  })

  test('cancels on request and when the caller hangs up, outlives a project that crashes, and refuses what it does not take', async () => {
    const user = project({
      'codecept.conf.js': configFile(),
      'a_test.js': `Feature('A', { serial: true })\nScenario('hangs', () => new Promise(() => setInterval(() => {}, 1000)))\nScenario('passes @quick', () => {})`,
    })
    const crashing = project({
      'codecept.conf.js': configFile(),
      '.env': 'SIGNAL=SIGKILL',
      'a_test.js': `Feature('A')\nScenario('crashes', () => process.kill(process.pid, process.env.SIGNAL))`,
    })
    const { url, post } = await startService(user.dir, crashing.dir)
    const running = await post({})
    const crashed = await eventsOf(await post({}, {}, basename(crashing.dir)))
    expect(crashed.at(-1).result.tests[0].err.message).toBe("The pool's process was ended by SIGKILL.")
    expect((await fetch(url + running.headers.get('location'), { method: 'DELETE' })).status).toBe(202)
    expect((await eventsOf(running)).at(-1).result).toMatchObject({
      cancelled: true,
      tests: [{}, { skipInfo: { notRun: true } }],
    })

    const caller = new AbortController()
    await post({}, { signal: caller.signal })
    caller.abort()
    expect((await eventsOf(await post({ tag: 'quick' }))).at(-1).result.hasFailed).toBe(false)

    const refused = [
      post({ file: 'a_test.js' }),
      post({ tests: ['none'] }),
      post({}, { body: '{' }),
      post({}, { headers: {} }),
    ]
    expect((await Promise.all(refused)).map(response => response.status)).toEqual([400, 400, 400, 400])
  })
})

describe('the plugin and the helper package', () => {
  const npm = (cwd, ...args) => start('npm', args, { cwd }).done

  test('pass their own tests', async () => {
    const user = project({})
    symlinkSync(join(ROOT, 'node_modules/zod'), user.path('node_modules/zod'), 'junction')
    for (const name of ['plugin-package', 'helper-package']) {
      cpSync(join(ROOT, 'examples', name), user.path(name), { recursive: true })
      const { code, output } = await npm(user.path(name), 'test')
      expect(output).toMatch(/pass 1$/m)
      expect(code).toBe(0)
    }
  })

  test('are packed, installed, type-checked and used', async () => {
    const user = project({
      'package.json': { type: 'module', private: true },
      'tsconfig.json': {
        compilerOptions: {
          strict: true,
          noEmit: true,
          module: 'NodeNext',
          skipLibCheck: true,
          types: ['runthrough/globals'],
        },
      },
      'runthrough.config.ts': `import { defineConfig } from 'runthrough'
import Headings from 'runthrough-example-headings'
import type {} from 'runthrough-example-slow-steps'

export const config = defineConfig({
  tests: './*_test.ts',
  emptyOutputFolder: true,
  helpers: { Puppeteer: {}, Headings: { require: Headings, root: 'main' } },
  plugins: { slowSteps: { enabled: true, require: 'runthrough-example-slow-steps', limit: 0 } },
})

declare module 'runthrough' {
  interface Register { config: typeof config }
}`,
      'a_test.ts': `import { defineConfig, event } from 'runthrough'
event.dispatcher.on('slowSteps.found', slow => console.log('found', slow.step.toUpperCase()))
// @ts-expect-error
defineConfig({ plugins: { slowSteps: { limit: 'soon' } } })
Feature('A')
Scenario('has an outline', async ({ I }) => {
  I.amOnPage('data:text/html,<h4>Menu</h4><main><h1>Shop</h1><h2>Tea</h2></main>')
  I.seeHeadingsInOrder()
  console.log('levels', (await I.grabHeadings()).map(heading => heading.level).join())
})`,
    })
    const sources = ['plugin-package', 'helper-package'].map(name => join(ROOT, 'examples', name))
    const packed = (await npm(user.dir, 'pack', '--silent', ...sources)).output.trim().split('\n')
    const installed = await npm(
      user.dir,
      'install',
      '--legacy-peer-deps',
      '--prefer-offline',
      '--no-audit',
      ...packed.map(name => `./${name}`),
    )
    expect(installed.code, installed.output).toBe(0)
    // npm has pruned the link, which stands in for the peer.
    if (!user.has('node_modules/runthrough')) symlinkSync(ROOT, user.path('node_modules/runthrough'), 'junction')
    expect(user.has('node_modules/runthrough-example-headings/index.test.js')).toBe(false)

    const tsc = await start(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd: user.dir }).done
    expect(tsc).toMatchObject({ code: 0, output: '' })
    const run = await user.cli()
    expect(run.output).toMatch(/levels 1,2.*found I SEE HEADINGS IN ORDER.*OK {2}\| 1 passed/s)
    const listed = await user.cli(['slow-steps', '--top', '2'])
    expect(listed.output).toMatch(/^(\d+ ms {2}A: has an outline {2}I .*\n){2}$/)
  })
})
