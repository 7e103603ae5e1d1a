import { describe, expect, test } from 'vitest'
import { AfterSuite, Before, Feature, output, Scenario, secret } from '../../dist/index.js'
import { gate, inline, load, never, throughJson } from '../support/host'
import { project } from '../support/project'

async function all(stream) {
  const events = []
  for await (const event of stream) events.push(event)
  return events
}

describe('stream()', () => {
  test('gives plain events in order, with secrets masked', async () => {
    const codecept = await inline(() => {
      Feature('F')
      AfterSuite(() => Promise.reject(new Error('late')))
      Scenario('flaky', { retries: 1 }, async ({ I, test }) => {
        await I.do(() => console.log('password', secret('hunter2').toString()), secret('hunter2'))
        if (test.retryNum === 0) throw new Error('hunter2 refused')
      })
      Scenario.skip('skipped', () => {})
    })
    const events = await all(codecept.stream())
    const attempt = ['test.start', 'step.start', 'console', 'step.end']
    expect(events.map(event => event.type)).toEqual([
      ...['run.start', 'suite.start', ...attempt, ...attempt],
      ...['test.end', 'test.end', 'suite.end', 'error', 'run.end'],
    ])
    expect(structuredClone(events)).toEqual(events)
    expect(throughJson(events)).toEqual(events)
    expect(JSON.stringify(events)).not.toContain('hunter2')
    const [{ uid }] = events[0].tests
    expect(events.slice(6, 11)).toMatchObject([
      { attempt: 2, test: { uid } },
      { uid, step: { title: 'do' } },
      { uid, stream: 'stdout', text: 'password *****\n' },
      { uid, step: { status: 'success' } },
      { test: { uid, state: 'passed' } },
    ])
    expect(events.at(-1).result).toMatchObject({ hasFailed: true, errors: [{ message: 'late' }] })
  })

  test('is live, and leaving the loop cancels the run and waits for its end', async () => {
    const heard = gate()
    const codecept = await inline(() => {
      Feature('F')
      Scenario('waits for the host', ({ I }) => I.do(() => heard))
      Scenario('hangs', never)
    })
    const stream = codecept.stream()
    for await (const event of stream) {
      if (event.type === 'step.start') heard.open()
      if (event.type === 'test.end') break
    }
    expect(codecept.runner.current).toBeUndefined()
    expect(await stream.result).toMatchObject({ cancelled: true, tests: [{ state: 'passed' }, {}] })
  })

  test('throws in the loop if the run cannot start, and leaves no listener', async () => {
    const codecept = await inline()
    const count = () => codecept.events.eventNames().map(name => codecept.events.listenerCount(name))
    const before = count()
    await expect(all(codecept.stream())).rejects.toMatchObject({ code: 'NO_TESTS' })
    await codecept.automate(() => {})
    expect(count()).toEqual(before)
  })
})

describe('output', () => {
  test('two kernels at once each get their own lines, and each test its own console', async () => {
    const turns = [gate(), gate()]
    const runs = [0, 1].map(async index => {
      const lines = []
      const declare = () => {
        Feature(`Suite${index}`)
        Before(() => console.info('before %d', index))
        Scenario('logs', async () => {
          turns[index].open()
          await turns[1 - index]
          console.error({ index })
          process.stdout.write('half ')
          process.stdout.write(Buffer.from('and half\n'))
          output.print('printed')
        })
        Scenario('is quiet', () => {})
      }
      const codecept = await inline(declare, {}, { print: line => lines.push(line) })
      return { lines, result: throughJson(await codecept.run()) }
    })
    for (const [index, { lines, result }] of (await Promise.all(runs)).entries()) {
      expect(lines).toEqual(
        expect.arrayContaining([`before ${index}`, `{ index: ${index} }`, 'half and half', 'printed']),
      )
      expect(lines.join()).not.toMatch(new RegExp(`(Suite|before |index: )${1 - index}`))
      const before = { stream: 'stdout', text: `before ${index}\n` }
      expect(result.tests.map(each => each.output)).toEqual([
        [
          before,
          { stream: 'stderr', text: `{ index: ${index} }\n` },
          { stream: 'stdout', text: 'half ' },
          { stream: 'stdout', text: 'and half\n' },
        ],
        [before],
      ])
    }
  })

  test('in a parallel run, events and lines come once and belong to their tests', async () => {
    const lines = []
    const scenario = name => `Scenario('${name}', ({ I }) => { I.say('${name}'); console.log('from ${name}') })`
    const { codecept } = await load(
      { 'a_test.js': `Feature('A'); ${scenario('a')}; ${scenario('b')}; Scenario('c', () => JSON.parse('{'))` },
      { workers: 2, print: line => lines.push(line) },
    )
    const events = await all(codecept.stream())
    for (const { uid, title, output } of events.at(-1).result.tests.filter(each => each.state === 'passed')) {
      const own = events.filter(event => event.uid === uid).map(event => event.text ?? event.step.text)
      expect(own.sort()).toEqual([`I say "${title}"`, `I say "${title}"`, `from ${title}\n`])
      expect(output).toEqual([{ stream: 'stdout', text: `from ${title}\n` }])
    }
    expect(events.filter(event => event.type === 'console')).toHaveLength(2)
    expect(lines.filter(line => line.startsWith('from')).sort()).toEqual(['from a', 'from b'])
    expect(lines).toContain('  1) A: c')
  })

  test('a loop that logs does not fill the heap', async () => {
    const codecept = await inline(() => {
      Feature('F')
      Scenario('floods', () => {
        for (let count = 0; count < 30; count++) console.log('x'.repeat(100_000))
      })
    })
    const text = (await codecept.run()).tests[0].output.map(entry => entry.text).join('')
    expect(text.length).toBeLessThan(1_000_100)
    expect(text).toMatch(/the rest was cut\)\n$/)
  })

  test('with no `print` a line reaches the terminal once, and a `print` that logs does not hear itself', async () => {
    const user = project({
      'a_test.js': `Feature('A')\nScenario('logs', () => console.log('hello'))`,
      'host.mjs': `import { Codecept } from 'runthrough'
for (const options of [{ steps: true }, { print: line => console.log('>', line) }]) {
  const codecept = new Codecept({ tests: '*_test.js' }, options)
  const { tests } = await codecept.run()
  await codecept.dispose()
  console.log('kept', tests[0].output.length)
}`,
    })
    const { output } = await user.script('host.mjs')
    expect(output.match(/^.*(hello|kept).*$/gm)).toEqual(['hello', 'kept 1', '> hello', 'kept 1'])
  })
})
