// Random programs of nested steps run on the real recorder, and are compared with a plain sequential reading of them.
import { setImmediate as nextTurn } from 'node:timers/promises'
import fc from 'fast-check'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { tryTo } from '../../dist/entries/effects.js'
import { Codecept, Helper, Suite, Test } from '../../dist/index.js'

let log = []
let kernel
let I

class Probe extends Helper {
  act(id, fails, pause) {
    const finish = () => {
      log.push(id)
      if (fails) throw new Error(`step ${id}`)
      return id
    }
    return pause ? nextTurn().then(finish) : finish()
  }
}

beforeAll(async () => {
  kernel = new Codecept({ helpers: { Probe: { require: Probe } } }, { print() {} })
  await kernel.init()
  I = kernel.container.actor()
})
afterAll(() => kernel.teardown())

const mode = fc.constantFrom('dropped', 'awaited', 'caught')
const programs = failing =>
  fc.letrec(tie => ({
    block: fc.array(tie('node'), { maxLength: 4 }),
    node: fc.oneof(
      { maxDepth: 4, depthSize: 'large' },
      fc.record({ kind: fc.constant('step'), mode, fails: failing, pause: fc.boolean() }),
      fc.record({ kind: fc.constant('pause') }),
      fc.record({ kind: fc.constantFrom('task', 'method', 'tryTo'), mode, throws: failing, block: tie('block') }),
    ),
  })).block

function numbered(block, counter = { next: 0 }) {
  return block.map(node => ({ ...node, id: counter.next++, block: node.block && numbered(node.block, counter) }))
}

/** What a user would write. */
async function perform(block, thrown) {
  for (const node of block) {
    if (node.kind === 'pause') {
      await nextTurn()
      continue
    }
    const inner = () => perform(node.block, node.throws && `block ${node.id}`)
    const promise = {
      step: () => I.act(node.id, node.fails, node.pause),
      task: () => kernel.recorder.add('task', inner),
      method: () => kernel.runner.steps.parent('page', 'method', [], inner),
      tryTo: () => tryTo(inner),
    }[node.kind]()
    if (node.mode === 'awaited') await promise
    if (node.mode === 'caught') {
      try {
        await promise
      } catch {}
    }
  }
  if (thrown) throw new Error(thrown)
}

/** The rules: in order, up to the first failure that is not awaited and caught. */
function predict(block, ran) {
  for (const node of block) {
    let failure
    if (node.kind === 'step') {
      ran.push(node.id)
      failure = node.fails ? `step ${node.id}` : undefined
    } else if (node.block) failure = predict(node.block, ran) ?? (node.throws ? `block ${node.id}` : undefined)
    if (failure && node.mode !== 'caught' && node.kind !== 'tryTo') return failure
  }
  return undefined
}

async function check(program) {
  const block = numbered(program)
  const expected = []
  const failure = predict(block, expected)
  log = []
  const [suite] = kernel.runner.define('random', file => {
    const declared = file.addSuite(new Suite('random'))
    declared.addTest(new Test('program', () => perform(block)))
    declared.addTest(new Test('next', () => I.act('next', false, true)))
  })
  const { tests, errors } = await kernel.runSuite(suite)
  expect({ log, failure: tests[0].err?.message, next: tests[1].state, errors }).toEqual({
    log: [...expected, 'next'],
    failure,
    next: 'passed',
    errors: [],
  })
}

test('steps run in the order written, however they are nested and awaited', async () => {
  await fc.assert(fc.asyncProperty(programs(fc.constant(false)), check), { seed: 1, numRuns: 300 })
})

test('a failure is handled only where it is awaited and caught, and nothing runs after one that is not', async () => {
  const sometimes = fc.integer({ min: 0, max: 3 }).map(number => number === 3)
  await fc.assert(fc.asyncProperty(programs(sometimes), check), { seed: 2, numRuns: 1000 })
})
