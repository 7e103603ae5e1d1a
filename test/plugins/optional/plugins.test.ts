import { afterAll, describe, test } from 'vitest'
import { logProject, notes, totals } from '../../support/log'
import { configFile, project } from '../../support/project'
import { serve } from '../../support/server'

const site = await serve({
  '/': `<button data-qa='it&apos;s "b"' onclick="used()">A</button> <i data-test="1st">x</i><i data-test="1st">y</i>
    <p class="form-error">No such card</p><p class="error" hidden>Unseen</p><script src="/app.js"></script>`,
  '/app.js': (_request, response) =>
    response.end(
      `function used() {\n  console.error('card declined')\n  console.log('chatter')\n}\nfunction unused() {\n  return 1\n}\n`,
    ),
})
afterAll(site.close)

const on = plugins =>
  Object.fromEntries(Object.entries(plugins).map(([name, options]) => [name, { enabled: true, ...options }]))
const webProject = (plugins, tests) =>
  project({
    'codecept.conf.js': configFile({ helpers: { Puppeteer: { url: site.url } }, plugins: on(plugins) }),
    'a_test.js': `Feature('A'); Before(({ I }) => I.amOnPage('/')); ${tests}`,
  })

describe.concurrent('plugins under their CodeceptJS names', () => {
  test.for(['xpath', 'css'])(
    'customLocator finds by attribute with %s, whatever the value holds',
    async (strategy, { expect }) => {
      const user = webProject(
        { customLocator: { prefix: '=', attribute: ['data-qa', 'data-test'], strategy } },
        `Scenario('a', ({ I }) => { I.click(\`=it's "b"\`); I.seeNumberOfElements('=1st', 2); I.dontSeeElement('=1') })`,
      )
      expect(totals(await user.cli())).toBe('1 passed')
    },
  )

  test('pageInfo keeps the state of a failed page, and eachElement visits every element', async ({ expect }) => {
    const user = webProject(
      { pageInfo: {}, eachElement: {} },
      `Scenario('a/b', ({ I }) => {
        I.click('A')
        eachElement('read', 'i', async (element, index) => {
          console.log('[' + index + await element.evaluate(node => node.textContent) + ']')
          if (index === 0) throw new Error('the first is wrong')
        })
      })`,
    )
    const run = await user.cli(['run', '-R', 'json'])
    expect(notes(run)).toEqual(['0x', '1y'])
    expect(run.output).toMatch(/the first is wrong[\s\S]*✖ I.eachElement\("read", "i"\)/)
    const [{ notes: kept, attempts }] = JSON.parse(user.read('output/report.json')).tests
    const text = user.read(`output/${attempts[0].attachments.find(({ name }) => name === 'pageInfo').path}`)
    expect(text).toMatch(
      new RegExp(
        `### Url\n\n${site.url}/\n\n### Html errors\n\n- "No such card"\n\n### Browser errors\n\n[^#]*"card declined"`,
      ),
    )
    expect(text).not.toContain('chatter')
    expect(kept).toEqual([{ type: 'pageInfo', text }])
  })

  test.for([['run'], ['run-workers', '2']])('coverage adds up the tests of %s', async (command, { expect }) => {
    const user = webProject(
      { coverage: { reports: ['lcovonly'], entryFilter: '**/app.js' } },
      `for (const title of 'ab') Scenario(title, ({ I }) => { I.click('A') })`,
    )
    const run = await user.cli(command)
    expect(totals(run)).toBe('2 passed')
    expect(user.read('output/coverage/lcov.info').match(/^FNDA.*/gm)).toEqual(['FNDA:2,used', 'FNDA:0,unused'])
  })

  test('coverage refuses to empty a folder of tests', async ({ expect }) => {
    const user = webProject({ coverage: { outputDir: '.' } }, "Scenario('a', () => {})")
    const { code, output } = await user.cli()
    expect([code, output, user.has('a_test.js')]).toEqual([1, expect.stringContaining('will not empty'), true])
  })

  test('autoDelay waits around the chosen steps, and commentStep gives steps a heading', async ({ expect }) => {
    const plugins = on({
      autoDelay: { methods: ['note'], delayBefore: 60, delayAfter: 60 },
      commentStep: { registerGlobal: true },
    })
    const user = logProject(
      "Feature('A'); Scenario('a', ({ I }) => { __`Given ${1}`; I.note('a'); __('Then'); I.say('b') })",
      { plugins },
    )
    await user.cli(['run', '-R', 'json'])
    const { steps } = JSON.parse(user.read('output/report.json')).tests[0].attempts[0]
    expect(steps.map(step => [step.text, step.steps[0].text])).toEqual([
      ['Given 1', 'I note "a"'],
      ['Then', 'I say "b"'],
    ])
    expect(steps[0].duration).toBeGreaterThanOrEqual(115)
  })

  test.for([['run'], ['run-workers', '2']])(
    'customReporter hears each event of %s once',
    async (command, { expect }) => {
      const user = logProject({
        'a_test.js': `Feature('A'); Before(() => {}); Scenario('a', () => {}); Scenario('b', ({ I }) => I.boom()); xScenario('c', () => {})`,
        'codecept.conf.js': `const say = name => (subject, error) => console.log('[' + [name, subject.hookName ?? subject.title ?? subject.stats.tests, error?.message].join(' ').trim() + ']')
        const names = ['HookFinished', 'TestBefore', 'TestPassed', 'TestFailed', 'TestSkipped', 'TestFinished', 'Result']
        exports.config = { tests: '*_test.js', helpers: { Log: { require: './log.cjs' } },
          plugins: { customReporter: { enabled: true, save: true, ...Object.fromEntries(names.map(name => ['on' + name, say(name)])) } } }`,
      })
      expect(notes(await user.cli(command)).sort()).toEqual([
        ...[
          'HookFinished Before',
          'HookFinished Before',
          'Result 3',
          'TestBefore a',
          'TestBefore b',
          'TestFailed b boom',
        ],
        ...['TestFinished a', 'TestFinished b', 'TestPassed a', 'TestSkipped c'],
      ])
      expect(JSON.parse(user.read('output/result.json')).stats.failures).toBe(1)
    },
  )

  test('junitReporter and allure take their options from the config or from -p', async ({ expect }) => {
    const user = logProject(`Feature('A'); Scenario('a @x', { meta: { ticket: 7 } }, ({ I }) => I.note('a'))`, {
      plugins: on({ allure: { outputDir: 'for-allure' } }),
    })
    await user.cli(['run', '-p', 'junitReporter:outputName=junit.xml:attachSteps=false'])
    const xml = user.read('output/junit.xml')
    expect(xml).toMatch(/<testsuites name="CodeceptJS"[\s\S]*name="ticket" value="7"[\s\S]*name="tags" value="@x"/)
    expect(xml).not.toContain('I note')
    expect(user.has('for-allure')).toBe(true)
  })

  test('one that is lacking, or an option that is, gets one warning, and an option of the wrong type an error', async ({
    expect,
  }) => {
    const lacking = 'aiTrace analyze heal screencast selenoid subtitles wdio'.split(' ')
    const plugins = on({ ...Object.fromEntries(lacking.map(name => [name, {}])), autoDelay: { delayAfer: 1 } })
    const user = logProject(`Feature('A'); Scenario('a', () => {}); Scenario('b', () => {})`, { plugins })
    const run = await user.cli(['run-workers', '2'])
    expect([run.code, totals(run)]).toEqual([0, '2 passed'])
    expect(run.output.match(/(?<=Warning: The \w+ ")\w+/g)).toEqual([...lacking, 'delayAfer'])
    const wrong = await user.cli(['run', '-p', 'autoDelay:delayBefore=long'])
    expect(wrong).toMatchObject({
      code: 1,
      output: expect.stringContaining('"delayBefore" of plugin autoDelay must be a number'),
    })
  })
})
