import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Suite, Test } from '../../dist/index.js'
import { Scheduler } from '../../dist/workers/scheduling/scheduler.js'
import { takeShard } from '../../dist/workers/scheduling/shards.js'
import { shuffle } from '../../dist/workers/scheduling/shuffle.js'
import { Timings } from '../../dist/workers/scheduling/timings.js'
import { tempFolder } from '../support/project'

const settings = { seed: 6, numRuns: 300 }
const suitesArb = fc.array(
  fc.record({
    serial: fc.boolean(),
    setUp: fc.boolean(),
    tests: fc.array(fc.record({ ms: fc.nat(5000), lock: fc.subarray(['db', 'mail']) }), { minLength: 1, maxLength: 6 }),
  }),
  { minLength: 1, maxLength: 7 },
)

function build(suites, root = '/project') {
  return suites.flatMap(({ serial, setUp, tests }, s) => {
    const file = join(root, `f${s % 3}_test.js`)
    const suite = Object.assign(new Suite(`s${s}`, { serial }), { uid: `s${s}`, file })
    if (setUp) suite.hooks.push({ name: 'BeforeSuite', fn() {} })
    return tests.map(({ ms, lock }, t) =>
      suite.addTest(Object.assign(new Test(`t${t}`, () => {}, { lock }), { uid: `s${s}t${t}`, file, line: s, ms })),
    )
  })
}

const uids = tests => tests.map(({ uid }) => uid)
const timingsOf = tests => new Timings(tests.map(({ uid, ms }) => [uid, ms]))
const shardsOf = (tests, count, root, timings) =>
  Array.from({ length: count }, (_, at) => takeShard(tests, { index: at + 1, count }, root, timings))

test('shards are disjoint and complete, whatever the order of files and the machine', () => {
  fc.assert(
    fc.property(suitesArb, fc.integer({ min: 1, max: 12 }), fc.boolean(), (suites, count, timed) => {
      const here = build(suites)
      const timings = timed ? timingsOf(here) : undefined
      const shards = shardsOf(here, count, '/project', timings)
      expect(uids(shards.flat()).sort()).toEqual(uids(here).sort())
      const elsewhere = shardsOf(build(suites, '/ci/build').reverse(), count, '/ci/build', timings)
      expect(elsewhere.map(shard => uids(shard).sort())).toEqual(shards.map(shard => uids(shard).sort()))
      for (const shard of shards) {
        for (const { parent } of shard.filter(({ parent }) => parent.opts.serial))
          expect(shard.filter(other => other.parent === parent)).toEqual(parent.tests)
      }
    }),
    settings,
  )
})

test('shards differ by one test at most, or by the longest test when they are timed', () => {
  fc.assert(
    fc.property(suitesArb, fc.integer({ min: 1, max: 12 }), (suites, count) => {
      const tests = build(suites.map(suite => ({ ...suite, serial: false })))
      const sizes = shardsOf(tests, count, '/project').map(shard => shard.length)
      expect(sizes).toEqual(sizes.toSorted((a, b) => b - a))
      expect(sizes[0] - sizes.at(-1)).toBeLessThanOrEqual(1)
      const total = shard => shard.reduce((sum, { ms }) => sum + ms + 1, 0)
      const times = shardsOf(tests, count, '/project', timingsOf(tests)).map(total)
      expect(Math.max(...times) - Math.min(...times)).toBeLessThanOrEqual(Math.max(...tests.map(({ ms }) => ms + 1)))
    }),
    settings,
  )
})

test('a seed gives one order, in which suites stay together and serial ones in order', () => {
  fc.assert(
    fc.property(suitesArb, fc.string(), (suites, seed) => {
      const tests = build(suites)
      const mixed = shuffle(tests, seed)
      expect(uids(shuffle(build(suites), seed))).toEqual(uids(mixed))
      expect(uids(mixed).sort()).toEqual(uids(tests).sort())
      expect(mixed.filter((test, at) => test.parent !== mixed[at - 1]?.parent)).toHaveLength(suites.length)
      for (const { parent } of tests.filter(({ parent }) => parent.opts.serial))
        expect(mixed.filter(test => test.parent === parent)).toEqual(parent.tests)
    }),
    settings,
  )
})

const assign = tests =>
  tests.map((test, id) => ({ test, weight: test.ms, worker: undefined, task: { id, suite: test.parent.uid } }))

test('in any interleaving each test runs once, locks hold, and no worker sets a suite up twice', () => {
  fc.assert(
    fc.property(suitesArb, fc.integer({ min: 1, max: 5 }), fc.infiniteStream(fc.nat()), (suites, count, dice) => {
      const tests = build(suites)
      const scheduler = new Scheduler()
      scheduler.add(assign(tests))
      const seats = Array.from({ length: count }, (_, at) => ({ index: at + 1, opened: [], ran: [] }))
      for (;;) {
        for (const seat of seats.filter(({ unit }) => !unit)) {
          seat.unit = scheduler.take(seat)
          if (!seat.unit && !scheduler.keepsSuiteOpen(seat)) seat.suite = undefined
          if (!seat.unit) continue
          const own = seat.unit.assignments.map(({ test }) => test)
          if (seat.suite !== seat.unit.suite) seat.opened.push(own[0].parent)
          seat.suite = seat.unit.suite
          seat.ran.push(...own)
        }
        const busy = seats.filter(({ unit }) => unit)
        if (busy.length === 0) break
        const held = busy.flatMap(({ unit }) => [...new Set(unit.assignments.flatMap(({ test }) => test.opts.lock))])
        expect(new Set(held).size).toBe(held.length)
        const finishing = busy[dice.next().value % busy.length]
        scheduler.release(finishing.unit)
        finishing.unit = undefined
      }
      expect(uids(seats.flatMap(({ ran }) => ran)).sort()).toEqual(uids(tests).sort())
      for (const { opened, ran } of seats) {
        const withSetUp = opened.filter(({ hooks }) => hooks.length > 0)
        expect(new Set(withSetUp).size).toBe(withSetUp.length)
        for (const suite of opened.filter(({ opts }) => opts.serial))
          expect(ran.filter(({ parent }) => parent === suite)).toEqual(suite.tests)
      }
    }),
    settings,
  )
})

test('a damaged timing file is empty for scheduling, and an error for shards', () => {
  const path = join(tempFolder(), 'timings.json')
  for (const text of ['', '{"version":1,"tests"', 'null', '{"version":2,"tests":{"a":9}}', '{"version":1,"tests":7}']) {
    writeFileSync(path, text)
    expect(Timings.readOrEmpty(path).of('a')).toBe(0)
    expect(() => Timings.read(path)).toThrow(/cannot be read/)
  }
  writeFileSync(path, JSON.stringify({ version: 1, tests: { a: 10, b: 30, c: 'long', d: -1 } }))
  expect(['a', 'c', 'new'].map(uid => Timings.read(path).of(uid))).toEqual([10, 20, 20])
  writeFileSync(path, JSON.stringify({ version: 1, tests: [{ uid: 'a', duration: 70 }, null] }))
  expect(Timings.read(path).of('a')).toBe(70)
})
