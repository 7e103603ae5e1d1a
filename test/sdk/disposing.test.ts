import { expect, test } from 'vitest'
import { Codecept, Feature, Scenario } from '../../dist/index.js'
import { gate, inline, never } from '../support/host'

const declare = () => {
  Feature('F')
  Scenario('first', () => {})
  Scenario('second', () => {})
}
const quick = { cancelGrace: 20 }

test.for(['selectTests', 'wrapAttempt'])('a cancel ends a %s hook that hangs, and the next run works', async hook => {
  const reached = gate()
  let hangs = true
  const hang = () => never(reached.open())
  const setup = ({ hooks }) => {
    if (hook === 'selectTests') hooks.selectTests.tapPromise('stuck', async tests => (hangs ? hang() : tests))
    else hooks.wrapAttempt.tap('stuck', next => (hangs ? hang : next))
  }
  const codecept = await inline(declare, { plugins: [{ name: 'stuck', setup }] }, quick)
  const stream = codecept.stream()
  await reached
  stream.cancel()
  expect(await stream.result).toMatchObject({ cancelled: true, tests: [{}, { skipInfo: { notRun: true } }] })
  hangs = false
  expect((await codecept.run()).stats.passes).toBe(2)
})

test('dispose() ends a bootstrap that hangs, and the teardown runs', async () => {
  const [up, down] = [gate(), gate()]
  const codecept = await inline(declare, { bootstrap: () => never(up.open()), teardown: () => down.open() }, quick)
  const bootstrap = codecept.bootstrap().catch(error => error.message)
  await up
  await codecept.dispose()
  await down
  expect(await bootstrap).toContain('disposed of')
})

test('dispose() ends a step outside any test that hangs', async () => {
  const codecept = await inline(declare, {}, quick)
  const step = codecept.I.do(never).catch(error => error.code)
  await codecept.dispose()
  expect(await step).toBe('CANCELLED')
})

test('dispose() does not start a kernel that was never used', async () => {
  const started = []
  const codecept = new Codecept({ plugins: { mine: () => started.push('mine') } })
  await codecept.dispose()
  await expect(codecept.run()).rejects.toMatchObject({ code: 'KERNEL_CLOSED' })
  expect(started).toEqual([])
})
