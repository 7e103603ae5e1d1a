import { readFileSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { BIN, configFile, project, ROOT, start, tempFolder } from '../support/project'

const files = {
  'codecept.conf.js': configFile({
    tests: './tests/*.js',
    marking: { page: 'class/*', wait: 0 },
    specs: { logDir: 'kept' },
  }),
  'tests/a.js': "Feature('Scenarios'); Scenario('plain', ({ I }) => I.say('hello'))",
  'tests/b.js': "const { test, action } = require('prescript'); test('planned', () => action('Act', () => {}))",
  'tests/c.js': `module.exports = { description: 'specified', steps: [c => c.page.goto('data:text/html,<p>hi')],
    expectations: [{ where: 'html', value: 'hi' }] }`,
  'tests/d.js': `exports.runTest = api => {
    api.getElement('button', 'button', 'a', 'button').click()
    api.getElement('button', 'button', 'a', 'button').expectTextContent('1', { hint: 'Count the clicks.' })
  }`,
  'class/good/index.html': '<button onclick="this.textContent++">0</button>',
  'class/poor/index.html': '<button>0</button>',
}

test('all styles are listed, run one by one and retried as ordinary tests', async () => {
  const user = project({
    ...files,
    'host.js': `const { Codecept } = require('runthrough')
      Codecept.load('.', { print() {}, override: { retry: 1 } }).then(async codecept => {
        for (const info of codecept.getSuites().flatMap(suite => suite.tests)) {
          const [{ state, retryNum, steps }] = (await codecept.runTest(info)).tests
          console.log([info.fullTitle, state, retryNum, ...steps].join(' | '))
        }
        await codecept.teardown()
      })`,
  })
  expect((await user.script('host.js')).output.trim().split('\n')).toEqual([
    'Scenarios: plain | passed | 0 | I say "hello"',
    'b.js: planned | passed | 0 | 1. Act',
    "c.js: specified | passed | 0 | Step 1/1 | html: 'hi'",
    'd.js: good | passed | 0 | Opened the page | Clicked on the button',
    'd.js: poor | failed | 1 | Opened the page | Clicked on the button',
  ])
  expect(user.has('kept/c.js/report.log')).toBe(true)
})

test('all styles run in workers and reach the reporters, and a dry run performs nothing', async () => {
  const user = project(files)
  const dry = await user.cli(['dry-run', '--steps'])
  expect([dry.code, user.has('kept')], dry.output).toEqual([0, false])
  const { output } = await user.cli(['run', '--workers', '2', '--reporter', 'junit'])
  expect(output).toContain('4 passed, 1 failed')
  expect(output).toMatch(/The text was 0 when[\s\S]*Hint: Count the clicks/)
  expect(user.read('output/report.xml').match(/<testcase /g)).toHaveLength(5)
})

test('each subpath has types', async () => {
  const user = project({
    'tsconfig.json': {
      compilerOptions: { strict: true, noEmit: true, module: 'nodenext', skipLibCheck: true, types: [] },
    },
    'use.mts': `import { action, to } from 'runthrough/plan'
      import { defineSpec } from 'runthrough/spec'
      import { mark, type TestCaseAPI } from 'runthrough/marker'
      declare module 'runthrough/plan' { interface PlanState { total: number } }
      const page: string = to\`Pay \${1}\`(() => (action('Add', (state, { I }) => I.say(state.total + 1)), 'page'))
      // @ts-expect-error
      defineSpec({ steps: [context => context.page.goto(page)], expectations: [{ where: 'cookie', value: 'a' }] })
      export function runTest(api: TestCaseAPI) {
        const texts: string[] = api.getElements('li').getTextContent()
        // @ts-expect-error
        const count: number = api.getElement('p').getTextContent()
      }
      const passed: boolean = (await mark('check.js', { page })).passed`,
  })
  // The declarations go into a copy, as other tests are reading the build.
  rmSync(user.path('node_modules/runthrough'))
  user.write('node_modules/runthrough/package.json', readFileSync(join(ROOT, 'package.json')))
  symlinkSync(join(ROOT, 'node_modules'), user.path('node_modules/runthrough/node_modules'), 'junction')
  const tsc = (cwd, ...args) =>
    start(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...args], { cwd }).done
  await tsc(ROOT, '--emitDeclarationOnly', '--noCheck', '--outDir', user.path('node_modules/runthrough/dist'))
  expect(await tsc(user.dir)).toMatchObject({ code: 0, output: '' })
})

test('the examples do what they say', async () => {
  const run = (folder, ...args) => start(process.execPath, [BIN, ...args], { cwd: join(ROOT, 'examples', folder) }).done
  const plan = await run('plan', 'plan', 'checkout.js')
  expect(plan).toMatchObject({ code: 0, output: expect.stringContaining('Total: $36') })
  const spec = await run('spec', 'spec', '--logDir', tempFolder())
  expect(spec).toMatchObject({ code: 0, output: expect.stringContaining('1 passed') })
  const { output } = await run('marking', 'mark', 'greeting.js', '--page', 'submissions/*', '--out', tempFolder())
  for (const part of ['ada\n  ✔', 'Your form was sent', 'Hello, undefined!', '1 of 3']) expect(output).toContain(part)
})
