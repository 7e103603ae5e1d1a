import type { Kernel } from '../kernel/kernel.js'
import { stages } from '../kernel/stages.js'
import type { Test } from '../model/test.js'
import type { Selection } from '../runner/select.js'

/** The tests that a run would run, in its order: starts a real run, and aborts it after the plugins' selection. */
export async function selectedTests(kernel: Kernel, selection: Selection): Promise<Test[]> {
  const stop = new Error('The tests are known.')
  let selected: Test[] | undefined
  kernel.hooks.selectTests.tap({ name: 'list', stage: stages.selectTests.list }, (tests, run) => {
    if (selected || (tests.length === 0 && !run.allowEmpty)) return tests
    selected = tests
    throw stop
  })
  await kernel.run(selection).catch(error => {
    if (error !== stop) throw error
  })
  return selected ?? []
}
