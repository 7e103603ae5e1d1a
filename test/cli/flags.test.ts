import { Command } from 'commander'
import { describe, expect, test } from 'vitest'
import { commands } from '../../dist/cli/command-registry.js'
import { totals } from '../support/log'
import { BIN, configFile, project, start } from '../support/project'

const TESTS = `Feature('A')
Scenario('steady @one', () => {})
Scenario('shaky', ({ test }) => { if (process.env.BREAK && test.title.endsWith(process.env.BREAK)) throw new Error('no') })
xScenario('later', () => {})
console.log('loading')`

const ran = ({ output }) => [...output.matchAll(/[✔✖] (.*) in \d+ms/g)].map(([, title]) => title)

describe.concurrent('run', () => {
  test('--last-failed runs what failed or never started, although the output folder is emptied', async ({ expect }) => {
    const user = project({
      'codecept.conf.js': configFile({ emptyOutputFolder: true }),
      'a_test.js': TESTS,
      'b_test.js': `Feature('B'); Scenario('last', () => {}); AfterSuite(() => { if (process.env.AFTER) throw new Error('no') })`,
    })
    const again = () => user.cli(['run', '--last-failed'])
    expect(await again()).toMatchObject({ code: 1, output: expect.stringContaining('knows of no earlier run') })
    await user.cli(['run', '--bail'], { env: { BREAK: 'shaky' } })
    expect(ran(await again())).toEqual(['shaky', 'last'])
    expect(await again()).toMatchObject({ code: 0, output: expect.stringContaining('No test failed in the last run') })
    await user.cli(['run'], { env: { AFTER: '1' } })
    expect(totals(await again())).toBe('3 passed, 1 skipped')
  })

  test("--last-failed runs everything after a killed run, and all of a shard's failures", async ({ expect }) => {
    const user = project({
      'codecept.conf.js': configFile(),
      'a_test.js': `Feature('A')
        for (const name of 'abcd') Scenario(name, () => {
          if (process.env.DIE) process.kill(process.pid, 'SIGKILL')
          if (process.env.BREAK) throw new Error('no')
        })`,
    })
    await user.cli(['run'])
    await user.cli(['run'], { env: { DIE: '1' } })
    expect(totals(await user.cli(['run', '--last-failed']))).toBe('4 passed')
    const failed = ran(await user.cli(['run', '--shard', '2/2'], { env: { BREAK: '1' } }))
    expect(failed).toHaveLength(2)
    expect(ran(await user.cli(['run', '--shard', '2/2', '--last-failed']))).toEqual(failed)
  })

  test('--repeat-each gives each run of a test its own result, in workers too', async ({ expect }) => {
    const user = project({ 'codecept.conf.js': configFile(), 'a_test.js': TESTS })
    const run = await user.cli(['run', '--repeat-each', '3', '--workers', '2', '-R', 'json'], { env: { BREAK: '2)' } })
    expect(totals(run)).toBe('5 passed, 1 failed, 1 skipped')
    expect(new Set(JSON.parse(user.read('output/report.json')).tests.map(({ uid }) => uid)).size).toBe(7)
    expect(ran(await user.cli(['run', '--last-failed']))).toEqual(['shaky'])
    expect(await user.cli(['run', '--repeat-each', '0'])).toMatchObject({
      code: 1,
      output: expect.stringContaining('from 1 up'),
    })
  })

  test('--list shows what would run, and with --json nothing else is on stdout', async ({ expect }) => {
    const user = project({ 'codecept.conf.js': configFile({ bootstrap: './missing.js' }), 'a_test.js': TESTS })
    expect((await user.cli(['run', '--list', '-i', '-g', '@one'])).output).toBe(
      'loading\na_test.js:3  A: shaky\na_test.js:4  A: later (skipped)\n\n2 tests in 1 file\n',
    )
    const json = await start(
      'sh',
      ['-c', '"$0" "$1" run a_test.js:2 --list --json 2>/dev/null', process.execPath, BIN],
      { cwd: user.dir },
    ).done
    expect(JSON.parse(json.output)).toMatchObject({
      version: 1,
      tests: [
        { suite: 'A', title: 'steady @one', tags: ['@one'], file: user.path('a_test.js'), line: 2, skipped: false },
      ],
    })
    expect((await user.cli(['run', '--list', '-g', 'nothing'])).code).toBe(1)
  })

  test('--forbid-only names each .only, and runs nothing', async ({ expect }) => {
    const user = project({ 'codecept.conf.js': configFile(), 'a_test.js': TESTS })
    expect((await user.cli(['run', '--forbid-only'])).code).toBe(0)
    user.write('b_test.js', `Feature('B')\nScenario.only('mine', () => {})\nFeature.only('C')\nScenario('c', () => {})`)
    const run = await user.cli(['run', '--forbid-only'])
    expect([run.code, ran(run)]).toEqual([1, []])
    expect(run.output).toMatch(/b_test.js:2 mine\s+b_test.js:3 C/)
  })

  test('a flag of CodeceptJS that has no effect gets one warning, and an unknown one a suggestion', async ({
    expect,
  }) => {
    const user = project({ 'codecept.conf.js': configFile(), 'a_test.js': TESTS })
    const ignored = [
      '--growl',
      '--debug-brk',
      '--inline-diffs',
      '--no-exit',
      '--recursive',
      '--ai',
      '--compilers',
      '--child',
    ]
    const run = await user.cli(['run', '--sort', ...ignored.flatMap(flag => (/--c/.test(flag) ? [flag, 'x'] : flag))])
    expect(totals(run)).toBe('2 passed, 1 skipped')
    expect(run.output.match(/(?<=Warning: The flag )\S+/g)).toEqual(ignored)
    for (const [args, text] of [
      [['run', '--last-faild'], '--last-failed'],
      [['dry-rn'], 'dry-run'],
      [['run', '-R', 'htlm'], 'Did you mean "html"?'],
      [['run', '--trace', 'a_test.js'], 'retain-on-failure'],
      [['migrate'], 'not supported'],
    ])
      expect(await user.cli(args)).toMatchObject({ code: 1, output: expect.stringContaining(text) })
  })
})

test('every flag and global of CodeceptJS is accepted', async () => {
  const everyRun = '-c --config --debug --verbose --features --tests -g --grep -i --invert -p --plugins'
  const reporting = '-o --override -O --reporter-options -R --reporter --profile'
  const rerun = `${everyRun} ${reporting} --colors --no-colors -G --growl -S --sort -b --bail -f --fgrep --full-trace
    --compilers --debug-brk --inline-diffs --no-exit --recursive --trace --child --steps`
  const flags = {
    run: `${rerun} --no-timeouts --shuffle --shard --ai`,
    'run-rerun': rerun,
    'run-workers': `${everyRun} ${reporting} --suites --by --ai`,
    'run-multiple': `${everyRun} ${reporting} --all -f --fgrep --recursive --colors --ai --steps`,
    'dry-run': `${everyRun} --bootstrap --all -f --fgrep --no-ansi --numbers --steps`,
    init: '-y --yes',
    check: '-c -t --timeout',
    shell: '-c --verbose --profile --ai',
    list: '-c --docs --action',
    def: '-c -o --output',
    'gherkin:snippets': '-c --dry-run --feature --path',
    'generate:object': '-t --type',
  }
  const program = new Command()
  for (const { load } of commands) (await load()).default(program)
  const missing = Object.entries(flags).flatMap(([name, list]) => {
    const known = program.commands
      .find(command => command.name() === name)
      .options.flatMap(({ short, long }) => [short, long])
    return list.split(/\s+/).flatMap(flag => (known.includes(flag) ? [] : `${name} ${flag}`))
  })
  expect.soft(missing).toEqual([])

  const globals = `codecept_dir output_dir pause inject share codecept_helper Helper codecept_actor actor Actor within session
    DataTable locate secret codeceptjs Given When Then DefineParameterType maskSensitiveData BeforeAll AfterAll Feature xFeature
    BeforeSuite AfterSuite Background Scenario xScenario Before After Data xData codecept_debug debugMode describe it before after`
  const user = project({
    'codecept.conf.js': configFile(),
    'a_test.js': `console.log('missing:', ${JSON.stringify(globals.split(/\s+/))}.filter(name => globalThis[name] === undefined)); ${TESTS}`,
  })
  expect((await user.cli()).output).toContain('missing: []')
})

test('every command has an example in its help, and is listed under each of its names', async () => {
  for (const { names, load } of commands) {
    let help = ''
    const program = new Command().configureOutput({ writeOut: text => (help += text) })
    ;(await load()).default(program)
    expect(program.commands.flatMap(command => [command.name(), ...command.aliases()]).sort()).toEqual(
      [...names].sort(),
    )
    for (const command of program.commands.filter(each => each.description() !== 'not supported')) {
      help = ''
      command.outputHelp()
      expect.soft(/Examples?:\n.*runthrough /.test(help), command.name()).toBe(true)
    }
  }
})
