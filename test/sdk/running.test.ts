import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { After, AfterSuite, Codecept, container, event, Feature, RunthroughError, Scenario } from '../../dist/index.js'
import { gate, inline, load, never, states, throughJson, titles } from '../support/host'
import { configFile, project } from '../support/project'

const FILES = {
  'a_test.js': `Feature('A @shop')
Scenario('one @smoke', () => {})
Scenario('two', () => {
  require('assert').equal(require('./value.js'), 2)
})`,
  'b_test.js': `Feature('B')\nScenario('three @smoke', () => {})`,
  'value.js': 'module.exports = 1',
}

describe('listing and selecting', () => {
  test('tests are plain data, and each way of naming them runs just those', async () => {
    const { codecept, path } = await load(FILES)
    const suites = codecept.getSuites()
    expect(throughJson(suites)).toEqual(suites)
    const [one, two] = suites[0].tests
    expect(two).toMatchObject({ title: 'two', file: path('a_test.js'), line: 3, tags: ['@shop'] })

    const ran = async target => titles(await codecept.run(target))
    expect(await ran([two.uid])).toEqual(['two'])
    expect(await ran(throughJson(one))).toEqual(['one @smoke'])
    expect(await ran(throughJson(suites[0]))).toEqual(['one @smoke', 'two'])
    expect(await ran('b_test.js')).toEqual(['three @smoke'])
    expect(await ran('a_test.js:4')).toEqual(['two'])
    expect(await ran({ tag: 'smoke' })).toEqual(['one @smoke', 'three @smoke'])
    expect(await ran({ tag: 'smoke', file: 'a_test.js' })).toEqual(['one @smoke'])
    expect(await ran({ filter: ({ line }) => line === 3 })).toEqual(['two'])
  })

  test('what failed can be rerun after an edit, also by another kernel from JSON', async () => {
    const { codecept, write, dir, path } = await load(FILES)
    const first = await codecept.run()
    write('value.js', 'module.exports = 2')
    expect(await codecept.refresh()).toEqual([path('a_test.js')])
    expect(states(await codecept.run(first.failedTests))).toEqual({ two: 'passed' })
    expect(states(first).two).toBe('failed')

    await using other = await Codecept.load(dir, { silent: true })
    const failed = throughJson(first).tests.filter(each => each.state === 'failed')
    expect(states(await other.run(failed))).toEqual({ two: 'passed' })
  })

  test('each mistake of a host is an error with a code, and the kernel goes on working', async () => {
    const { codecept } = await load(FILES)
    const codeOf = async call => {
      const error = await (async () => call())().catch(thrown => thrown)
      expect(error).toBeInstanceOf(RunthroughError)
      return error.code
    }
    expect(await codeOf(() => codecept.run({ tags: 'smoke' }))).toBe('INVALID_ARGUMENT')
    expect(await codeOf(() => codecept.run(() => true))).toBe('INVALID_ARGUMENT')
    expect(await codeOf(() => codecept.run(['nonsense']))).toBe('UNKNOWN_TEST')
    expect(await codeOf(() => codecept.run([]))).toBe('NO_TESTS')
    expect(await codeOf(() => codecept.run('c_test.js'))).toBe('NO_TESTS')
    expect(await codeOf(() => codecept.run({ grep: '(' }))).toBe('INVALID_GREP')
    expect(await codeOf(() => Codecept.load(project({}).dir))).toBe('CONFIG_NOT_FOUND')
    expect(await codeOf(() => codecept.automate(() => codecept.run()))).toBe('REENTRANT_CALL')
    expect(await codeOf(() => codecept.define('late', async () => {}))).toBe('INVALID_ARGUMENT')
    expect(await codeOf(() => new Codecept().I)).toBe('NOT_INITIALISED')
    expect(titles(await codecept.run('b_test.js'))).toEqual(['three @smoke'])
    await codecept.dispose()
    expect(await codeOf(() => codecept.run())).toBe('KERNEL_CLOSED')
    expect(await codeOf(() => codecept.stream().result)).toBe('KERNEL_CLOSED')
    expect(await codeOf(() => codecept.automate(() => {}))).toBe('KERNEL_CLOSED')
  })

  test('suites are defined in code, and defined again under the same name', async () => {
    const codecept = await inline()
    const declare = title => () => {
      Feature('Inline')
      Scenario(title, () => {})
    }
    const [suite] = codecept.define('checks', declare('old'))
    expect(titles(await codecept.runSuite(suite))).toEqual(['old'])
    codecept.define('checks', declare('new'))
    expect(titles(await codecept.run())).toEqual(['new'])
  })
})

describe('calls at once', () => {
  test('on one kernel they queue, whatever their kinds, and each has its own result and events', async () => {
    const log = []
    const work = async name => {
      log.push(`+${name}`)
      await new Promise(setImmediate)
      log.push(`-${name}`)
    }
    const codecept = await inline(() => {
      Feature('F')
      for (const name of 'abc') Scenario(name, ({ I }) => I.do(() => work(name)))
    })
    const byName = Object.fromEntries(codecept.getSuites()[0].tests.map(each => [each.title, each]))
    const calls = {
      run: async name => titles(await codecept.run([byName[name]])),
      runTest: async name => titles(await codecept.runTest(byName[name])),
      automate: name => codecept.automate(({ I }) => I.do(() => work(name)).then(() => [name])),
      stream: async name => {
        const ended = []
        for await (const event of codecept.stream(byName[name]))
          if (event.type === 'test.end') ended.push(event.test.title)
        return ended
      },
    }
    const call = fc.tuple(fc.constantFrom(...Object.keys(calls)), fc.constantFrom(...'abc'))
    const property = fc.asyncProperty(fc.array(call, { maxLength: 6 }), async list => {
      log.length = 0
      const results = await Promise.all(list.map(([kind, name]) => calls[kind](name)))
      expect(results).toEqual(list.map(([, name]) => [name]))
      expect(log).toEqual(list.flatMap(([, name]) => [`+${name}`, `-${name}`]))
    })
    await fc.assert(property, { seed: 5, numRuns: 30 })
  })

  test('on two kernels they overlap, and the imports mean the right one', async () => {
    const gates = [gate(), gate()]
    const seen = []
    const kernels = await Promise.all(
      [0, 1].map(index =>
        inline(() => {
          Feature('F')
          Scenario('meets the other', async () => {
            gates[index].open()
            await gates[1 - index]
            seen[index] = container.helpers('Probe')
          })
        }),
      ),
    )
    await Promise.all(kernels.map(kernel => kernel.run()))
    for (const [index, kernel] of kernels.entries()) expect(seen[index]).toBe(kernel.container.helpers('Probe'))
  })
})

describe('cancelling', () => {
  async function stuck() {
    const started = gate()
    const log = []
    const codecept = await inline(() => {
      Feature('F')
      After(({ I }) => I.do(() => log.push('After')))
      AfterSuite(({ I }) => I.do(() => log.push('AfterSuite')))
      Scenario('hangs', ({ I }) => I.do(() => never(started.open())))
      Scenario('later', () => log.push('later'))
    })
    return { codecept, started, log }
  }

  test('a running test is interrupted, clean-up runs, the rest is reported, and the next run is whole', async () => {
    const { codecept, started, log } = await stuck()
    const controller = new AbortController()
    const running = codecept.run({ signal: controller.signal })
    await started
    controller.abort()
    const result = await running
    expect(result).toMatchObject({ cancelled: true, hasFailed: true })
    expect(result.tests).toMatchObject([
      { failure: { code: 'CANCELLED' } },
      { state: 'skipped', skipInfo: { notRun: true } },
    ])
    expect(log).toEqual(['After', 'AfterSuite'])
    expect((await codecept.run({ grep: 'later' })).hasFailed).toBe(false)
  })

  test('a call that waits behind a run that never ends settles all the same, and never runs', async () => {
    const { codecept, started, log } = await stuck()
    const blocking = codecept.stream({ grep: 'hangs' })
    await started
    const waiting = codecept.stream({ grep: 'later' })
    const automation = codecept.automate(() => log.push('automation'), { signal: AbortSignal.abort() })
    waiting.cancel()
    await expect(automation).rejects.toMatchObject({ code: 'CANCELLED' })
    const types = []
    for await (const { type } of waiting) types.push(type)
    expect(types).toEqual(['run.start', 'test.end', 'run.end'])
    expect(await waiting.result).toMatchObject({
      cancelled: true,
      tests: [{ title: 'later', skipInfo: { notRun: true } }],
    })

    blocking.cancel()
    await codecept.automate(() => {})
    expect(log).toEqual(['After', 'AfterSuite'])
  })

  test('a call that waits for a start that never ends settles', async () => {
    const start = gate()
    await using codecept = new Codecept({ plugins: { slow: () => start } }, { silent: true, exitCode: false })
    const result = await codecept.run({ signal: AbortSignal.abort() })
    start.open()
    expect(result).toMatchObject({ cancelled: true, hasFailed: true })
  })

  test('dispose() cancels the running call and those that wait', async () => {
    const { codecept, started, log } = await stuck()
    const calls = [codecept.run(), codecept.run({ grep: 'later' })]
    const automation = codecept.automate(never).catch(error => error.code)
    await started
    await codecept.dispose()
    expect((await Promise.all(calls)).map(result => result.cancelled)).toEqual([true, true])
    expect(await automation).toBe('CANCELLED')
    expect(log).not.toContain('later')
  })

  test('whichever event it comes at, each test is settled once and the run is not green', async () => {
    const codecept = await inline(() => {
      for (const title of 'FG') {
        Feature(title)
        After(({ I }) => I.do(() => {}))
        for (const name of 'ab') Scenario(name, ({ I }) => I.do(() => new Promise(setImmediate)))
      }
    })
    const names = ['all', 'suite', 'test', 'hook', 'step'].flatMap(group => Object.values(event[group]))
    let countdown = Number.POSITIVE_INFINITY
    let total = 0
    let controller = new AbortController()
    const count = () => {
      total++
      if (--countdown === 0) controller.abort()
    }
    for (const name of names) codecept.events.on(name, count)
    await codecept.run()
    for (let at = 1, last = total; at <= last; at++) {
      controller = new AbortController()
      countdown = at
      const result = await codecept.run({ signal: controller.signal })
      expect(
        result.tests.map(each => each.fullTitle()),
        `at ${at}`,
      ).toEqual(['F: a', 'F: b', 'G: a', 'G: b'])
      expect(result.hasFailed, `at ${at}`).toBe(true)
    }
  })
})

describe('I outside any test', () => {
  test('steps keep their order and give their values, and a failure rejects', async () => {
    const log = []
    const page = { open: name => log.push(name) }
    const codecept = await inline(undefined, { include: { page } })
    expect(await codecept.I.do(() => 7)).toBe(7)
    const value = await codecept.automate(({ I, page }) => {
      page.open('page')
      I.do(() => new Promise(setImmediate).then(() => log.push('first')))
      I.do(() => log.push('second'))
      return 'done'
    })
    expect([value, log]).toEqual(['done', ['page', 'first', 'second']])
    const failing = codecept.automate(({ I }) => {
      I.do(() => Promise.reject(new Error('not awaited')))
      I.do(() => log.push('dropped'))
    })
    await expect(failing).rejects.toThrow('not awaited')
    expect(log).not.toContain('dropped')
    expect(codecept.container.result().hasFailed).toBe(false)
  })
})

test('a host is left as found, and a stream sets no exit code', async () => {
  const user = project({
    'codecept.conf.js': `console.log('from the config')\n${configFile()}`,
    'a_test.js': `Feature('A')\nScenario('fails', () => { process.stdout.write('raw'); console.error('logged'); throw new Error('no') })`,
    'host.mjs': `import assert from 'node:assert/strict'
import { Codecept } from 'runthrough'
const state = () => [{ ...console }, Object.hasOwn(process.stdout, 'write'), process.stderr.write, process.exit,
  process.eventNames().map(name => process.listenerCount(name)), Object.getOwnPropertyNames(globalThis)]
const found = state()
const codecept = await Codecept.load('.', { silent: true })
const { stats } = await codecept.stream().result
await codecept.dispose()
assert.deepEqual(state(), found)
console.log('failures', stats.failures)`,
  })
  expect(await user.script('host.mjs')).toMatchObject({ code: 0, output: 'failures 1\n' })
})
