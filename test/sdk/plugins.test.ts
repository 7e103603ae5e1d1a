import { existsSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { runProject } from '../../dist/entries/testing.js'
import { definePlugin, event, Feature, Helper, recorder, Scenario, Suite, Test } from '../../dist/index.js'
import { states } from '../support/host'
import { configFile, project } from '../support/project'

const tests = () => {
  Feature('F')
  Scenario('passes', ({ I }) => I.say('hello'))
}
const withPlugins = (plugins, more) => runProject({ tests, config: { plugins }, ...more })

describe('naming a plugin', () => {
  test('both forms load by path, by package and inline', async () => {
    const classic = name => `config => console.log('up ${name}', config.n)`
    const typed = name => `{ name: '${name}', setup: (_, { n }) => console.log('up ${name}', n) }`
    const user = project({
      'a.js': `module.exports = ${classic('a')}`,
      'b.ts': `import { definePlugin } from 'runthrough'\nexport default definePlugin(${typed('b')})`,
      'node_modules/c/index.js': `require('codeceptjs').event.dispatcher.on('global.after', () => console.log('c heard'))\nmodule.exports = ${classic('c')}`,
      'node_modules/d/package.json': { type: 'module', exports: { import: './main.js' } },
      'node_modules/d/main.js': `import { definePlugin } from 'runthrough'\nexport default definePlugin(${typed('d')})`,
      'codecept.conf.js': `exports.config = { tests: '*_test.js', plugins: {
  a: { enabled: true, require: './a.js', n: 1 }, b: { require: './b', n: 2 },
  viaPackage: { enabled: true, require: 'c', n: 3 }, d: { enabled: true, n: 4 },
  e: { enabled: true, require: ${classic('e')}, n: 5 }, f: ${typed('f')}, off: { require: './missing.js' },
} }`,
      'a_test.js': `Feature('A')\nScenario('passes', () => {})`,
    })
    const { code, output } = await user.cli(['run', '--plugin', 'b'])
    expect(output.match(/(?<=^up ).*/gm)?.sort(), output).toEqual(['a 1', 'b 2', 'c 3', 'd 4', 'e 5', 'f undefined'])
    expect(output).toContain('c heard')
    expect(code).toBe(0)
  })

  test('options are checked and filled in, set-up is ordered, and disposal is its reverse', async () => {
    const log = []
    const plugin = (name, more) =>
      definePlugin({
        name,
        setup: (_, options) => log.push(`+${name}${options.size ?? ''}`) && name,
        dispose: api => log.push(`-${api}`),
        ...more,
      })
    const options = z.object({ size: z.number().default(3) })
    await withPlugins([plugin('a', { after: ['b'] }), plugin('b', { options }), plugin('c', { before: ['b'] })])
    expect(log.splice(0)).toEqual(['+c', '+b3', '+a', '-a', '-b', '-c'])

    const invalid = withPlugins({
      a: plugin('a'),
      b: { enabled: true, require: plugin('b', { options }), size: 'big' },
    })
    await expect(invalid).rejects.toMatchObject({
      code: 'INVALID_CONFIG',
      message: expect.stringContaining('plugins.b.size'),
    })
    expect(log).toEqual(['+a', '-a'])
    const cycle = withPlugins([plugin('a', { after: ['b'] }), plugin('b', { after: ['a'] })])
    await expect(cycle).rejects.toMatchObject({ code: 'PLUGIN_ORDER' })
  })
})

describe('a plugin that throws is named', () => {
  const boom = () => {
    throw new Error('boom')
  }
  const tap = hook => kernel => kernel.hooks[hook].tap('anything', boom)
  const PLACES = {
    'in setup': { setup: boom },
    'in dispose': { setup() {}, dispose: boom },
    'in a listener': { setup: kernel => kernel.events.on('step.start', boom) },
    'in an async listener': { setup: kernel => kernel.events.on('test.passed', async () => boom()) },
    'in a task that a listener adds': {
      setup: kernel => kernel.events.on('test.before', () => recorder.add('task', boom)),
    },
    'in the classic form': boom,
    'in a classic listener': () => event.dispatcher.on(event.test.after, boom),
    ...Object.fromEntries(
      'config ready findFiles selectTests execute wrapAttempt wrapStep finishRun report'
        .split(' ')
        .map(hook => [`in the hook ${hook}`, { setup: tap(hook) }]),
    ),
  }

  test.for(Object.keys(PLACES))('%s', async place => {
    const culprit = typeof PLACES[place] === 'function' ? PLACES[place] : { name: 'culprit', ...PLACES[place] }
    const failures = await withPlugins({ culprit }).then(
      ({ result }) => result.failures,
      error => [error],
    )
    expect(failures.map(({ source, message }) => `${source} ${message}`)).toContainEqual(
      expect.stringMatching(/plugin "culprit".*boom/is),
    )
  })

  test('and its listener hides the event from no other', async () => {
    const heard = []
    const { result } = await withPlugins({
      first: () => event.dispatcher.on('test.passed', boom),
      second: () => event.dispatcher.on('test.passed', ({ title }) => heard.push(title)),
    })
    expect(heard).toEqual(['passes'])
    expect(result).toMatchObject({ hasFailed: true, stats: { passes: 1 } })
  })
})

test('one plugin adds a style, a helper and a reporter', async () => {
  class Sums extends Helper {
    seeSum(a, b, sum) {
      if (a + b !== sum) throw new Error(`${a} + ${b} is not ${sum}`)
    }
  }
  const reported = []
  const sums = definePlugin({
    name: 'sums',
    setup(kernel) {
      kernel.registerHelper('Sums', () => Sums)
      kernel.reporters.register('statuses', () => ({ test: ({ status }) => void reported.push(status) }))
      kernel.hooks.collectFile.tap('sums', file => {
        const suite = file.addSuite(new Suite('Sums'))
        for (const row of file.exports)
          suite.addTest(new Test(row.join(), () => kernel.container.actor().seeSum(...row)))
      })
    },
  })
  const { result } = await runProject({
    config: { tests: '*.json', helpers: { Sums: {} }, plugins: [sums], reporters: ['statuses'] },
    files: { 'sums.json': '[[1, 2, 3], [2, 2, 5]]' },
  })
  expect(states(result)).toEqual({ '1,2,3': 'passed', '2,2,5': 'failed' })
  expect(reported).toEqual(['passed', 'failed'])
})

describe('commands of plugins', () => {
  const files = {
    'codecept.conf.js': configFile({
      emptyOutputFolder: true,
      helpers: { Noisy: { require: './noisy.js' } },
      plugins: { mine: { enabled: true, require: './mine.js' }, other: { require: './other.js' } },
    }),
    'output/earlier.txt': 'kept',
    'noisy.js': `module.exports = class { _init() { require('fs').writeFileSync('started', '') } }`,
    'mine.js': `module.exports = { name: 'mine', setup: () => 'api', dispose: () => console.log('disposed'), commands: {
  greet: { description: 'says hello', arguments: '<name> [more...]', flags: { '-l, --very-loud': 'shout' },
    run: ({ api, args, flags }) => console.log(api, args.join('+'), flags.veryLoud) },
  crash: { description: 'fails', run() { throw new Error('boom') } },
} }`,
    'other.js': `module.exports = { name: 'other', setup() {}, commands: { wave: { description: 'waves', run: () => console.log('waved') } } }`,
  }

  test.concurrent('get their arguments, flags and project, and are named when they fail', async () => {
    const user = project(files)
    expect(await user.cli(['greet', 'a', '-l', 'b'])).toMatchObject({ code: 0, output: 'api a+b true\ndisposed\n' })
    expect(await user.cli(['wave', '-p', 'other', '-c', user.dir], { cwd: user.path('output') })).toMatchObject({
      code: 0,
      output: 'waved\ndisposed\n',
    })
    expect(await user.cli(['greet'])).toMatchObject({
      code: 1,
      output: expect.stringContaining("missing required argument 'name'"),
    })
    const crash = await user.cli(['crash'])
    expect(crash.output).toMatch(/The command "crash" of plugin "mine" failed: boom.*disposed/s)
    expect(crash.code).toBe(1)
    expect(user.read('output/earlier.txt')).toBe('kept')
  })

  test.concurrent('are in the help, for which no helper starts, and among the suggestions', async () => {
    const user = project(files)
    expect(await user.cli(['--help'])).toMatchObject({
      code: 0,
      output: expect.stringMatching(/run .*greet .*says hello/s),
    })
    expect(await user.cli(['help', 'greet'])).toMatchObject({ code: 0, output: expect.stringContaining('--very-loud') })
    expect(user.has('started')).toBe(false)
    expect(await user.cli(['gret'])).toMatchObject({ code: 1, output: expect.stringContaining('Did you mean greet?') })
  })

  test.concurrent('do not stand in the way where there is no project, or a broken one', async () => {
    const empty = project({})
    expect(await empty.cli(['rnu'])).toMatchObject({
      code: 1,
      output: expect.stringMatching(/^error: unknown command 'rnu'\n.*Did you mean run\?/),
    })
    empty.write('codecept.conf.js', 'throw new Error("broken")')
    expect(await empty.cli(['--help'])).toMatchObject({ code: 0, output: expect.stringMatching(/^Usage/) })
    expect(await empty.cli(['greet'])).toMatchObject({
      code: 1,
      output: expect.stringMatching(/broken.*unknown command/s),
    })
  })
})

describe('runthrough/testing', () => {
  test('gives events, output and written files, and leaves no folder or exit code', async () => {
    const run = await runProject({
      options: { steps: true },
      files: {
        'deep/a_test.ts': `import { z } from 'zod'
Feature('A')
Scenario('fails', ({ I }) => {
  codeceptjs.event.emit('mine', codecept_dir)
  codeceptjs.container.result().save('sub/early.json')
  I.say('hello').then(() => z.string().parse(1))
})`,
      },
    })
    expect(run.result.stats.failures).toBe(1)
    expect(run.events.map(({ name }) => name).slice(0, 3)).toEqual(['global.before', 'suite.before', 'test.before'])
    expect(run.output).toMatch(/hello.*expected string/s)
    expect(Object.keys(run.outputFiles)).toContain('sub/early.json')
    expect(existsSync(run.emitted('mine')[0][0])).toBe(false)
    expect(process.exitCode).toBeFalsy()
  })

  test('writes nothing outside its folder', async () => {
    await expect(runProject({ files: { '../a.js': '' } })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' })
  })
})
