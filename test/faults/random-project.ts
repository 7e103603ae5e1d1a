// Random projects made of hooks, page objects, nested blocks, timers and retries, with at most one planted fault.
import fc from 'fast-check'

export const MARK = 'PLANTED'

const FAULTS = [
  `I.fail('${MARK}')`,
  `await I.fail('${MARK}')`,
  `I.fail('${MARK}').then(() => {})`,
  `I.retry({ retries: 1, minTimeout: 0 }).fail('${MARK}')`,
  `throw new Error('${MARK}')`,
  `void Promise.reject(new Error('${MARK}'))`,
  `process.nextTick(() => { throw new Error('${MARK}') })`,
  `hopeThat(() => I.fail('${MARK}')); hopeThat.noErrors()`,
  `hopeThat(() => I.fail('${MARK}')); I.retry({ retries: 1, minTimeout: 0 }).flush()`,
  `retryTo(() => { hopeThat(() => I.fail('${MARK}')) }, 1); retryTo(() => hopeThat.noErrors(), 2, 0)`,
]

/** Ways to run a function that the test waits for, whether or not the call is awaited. */
const WAITED_FOR = {
  within: fn => `within('form', ${fn})`,
  retryTo: fn => `retryTo(${fn}, 2, 0)`,
  tryTo: fn => `tryTo(${fn})`,
  task: fn => `recorder.add('task', ${fn})`,
  method: fn => `page.call(${fn})`,
  custom: fn => `I.custom(${fn})`,
}

/** Ways to run one that nothing waits for. It may outlive its hook, its attempt or the run. */
const DETACHED = {
  call: (fn, ms) => `later(${ms}).then(${fn})`,
  timer: (fn, ms) => `later(${ms}); setTimeout(${fn}, ${ms})`,
  forEach: (fn, ms) => `;[1].forEach(async () => { await later(${ms}); await (${fn})() })`,
  nested: (fn, ms) => `page.header.call(later(${ms}), ${fn})`,
}

const ms = fc.constantFrom(0, 1, 4, 15)
const awaited = fc.boolean()
const { block } = fc.letrec(tie => ({
  block: fc.array(tie('node'), { maxLength: 3 }),
  node: fc.oneof(
    { maxDepth: 3, depthSize: 'medium' },
    fc.record({ kind: fc.constantFrom('step', 'sleep', 'caught'), awaited, ms }),
    fc.record({ kind: fc.constantFrom(...Object.keys(WAITED_FOR)), awaited, block: tie('block') }),
    fc.record({ kind: fc.constantFrom(...Object.keys(DETACHED)), ms, block: tie('block') }),
  ),
}))
const hook = fc.option(block, { freq: 2 })
const suite = fc.record({
  hooks: fc.record({ BeforeSuite: hook, Before: hook, After: hook, AfterSuite: hook }),
  tests: fc.array(fc.record({ block, retries: fc.nat(1), flaky: fc.boolean() }), { minLength: 1, maxLength: 2 }),
})
const shape = fc.record({
  suites: fc.array(suite, { minLength: 1, maxLength: 2 }),
  fault: fc.constantFrom(...FAULTS),
  place: fc.noBias(fc.nat()),
})

const HEAD = `const { recorder } = require('runthrough')
const { hopeThat, retryTo, tryTo } = require('runthrough/effects')
const { setTimeout: sleep } = require('node:timers/promises')
const { I, page } = inject()
const later = ms => { const done = sleep(ms); globalThis.detached?.push(done); return done }
`

/** The source of the test file. `plant` gets each place where a fault could go, and returns what to put there. */
function write(suites, plant) {
  // A sound project issues no step from detached code, and `tryTo` handles the failures inside it.
  const body = (nodes, where) => {
    const place = () => (where.optional ? '' : plant())
    return `async () => {\n${[...nodes.flatMap(node => [place(), statement(node, where)]), place()].filter(Boolean).join(';\n')}\n}`
  }
  const statement = ({ kind, awaited, ms, block }, where) => {
    const wait = awaited ? 'await ' : ''
    if (kind in DETACHED) return DETACHED[kind](body(block, { ...where, detached: true }), ms)
    if (kind === 'sleep' || where.detached) return `await later(${ms ?? 0})`
    if (kind === 'step') return `${wait}I.pass(${ms})`
    if (kind === 'caught') return `try { await I.fail('handled') } catch {}`
    return wait + WAITED_FOR[kind](body(block, { optional: where.optional || kind === 'tryTo' }))
  }
  const lines = suites.flatMap(({ hooks, tests }, at) => [
    `Feature('suite ${at}')`,
    ...Object.entries(hooks).flatMap(([name, nodes]) => (nodes ? `${name}(${body(nodes, {})})` : [])),
    ...tests.map(({ block, retries, flaky }, index) => {
      const failsOnce = flaky && retries > 0 ? `if (test.retryNum === 0) I.fail('once')` : ''
      return `Scenario('test ${index}', { retries: ${retries} }, async ({ test }) => { await (${body(block, {})})(); ${failsOnce} })`
    }),
  ])
  return HEAD + lines.join('\n')
}

/** The test file of a seed: as it is sound, and with one fault. */
export function randomTests(seed) {
  const [{ suites, fault, place }] = fc.sample(shape, { seed, numRuns: 1, unbiased: true })
  let places = 0
  const sound = write(suites, () => void places++)
  let at = 0
  return { sound, planted: write(suites, () => (at++ === place % places ? fault : '')) }
}

export const SUPPORT = {
  'codecept.conf.js': `exports.config = {
    tests: './*_test.js',
    helpers: { Probe: { require: './probe.js' } },
    include: { I: './steps.js', page: './page.js' },
  }`,
  'probe.js': `const { setTimeout: sleep } = require('node:timers/promises')
    module.exports = class Probe extends require('runthrough').Helper {
      async pass(ms) { if (ms) await sleep(ms) }
      fail(message) { throw new Error(message) }
      flush() { return require('runthrough/effects').hopeThat.noErrors() }
      _withinBegin() {}
    }`,
  'steps.js': 'module.exports = () => actor({ custom: fn => fn() })',
  'page.js': 'module.exports = { call: fn => fn(), header: { async call(ready, fn) { await ready; await fn() } } }',
  // A host that runs many test files in turn, and waits for their detached code itself.
  'host.js': `const { Codecept } = require('runthrough')
    const { setTimeout: sleep } = require('node:timers/promises')
    async function main() {
      const verdicts = {}
      for (const file of process.argv.slice(2)) {
        const lines = []
        globalThis.detached = []
        const codecept = await Codecept.load(__dirname, { print: line => lines.push(line), exitCode: false, preload: false })
        await codecept.run(file)
        do await Promise.all(detached.splice(0)).then(() => sleep(2))
        while (detached.length > 0)
        await codecept.teardown().catch(error => lines.push(error.message))
        verdicts[file] = { code: Number(codecept.container.result().hasFailed), output: lines.join('\\n') }
      }
      require('node:fs').writeFileSync('verdicts.json', JSON.stringify(verdicts))
    }
    main()`,
}
