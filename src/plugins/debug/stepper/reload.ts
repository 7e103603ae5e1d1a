import { realpathSync } from 'node:fs'
import { outsideTest } from '../../../base/ambient.js'
import { RunthroughError } from '../../../base/errors.js'
import type { Kernel } from '../../../kernel/kernel.js'
import type { Test } from '../../../model/test.js'

/** Reads a test's file, its changed imports and the changed page objects again, and gives the file's tests. */
export function rereadFile(kernel: Kernel, file: string): Promise<Test[]> {
  const { loader, container, runner } = kernel
  return outsideTest(async () => {
    loader.refresh()
    loader.unload(realpathSync(file))
    runner.collector.invalidate()
    await container.loadIncludes()
    return (await runner.collector.collectAsync([file])).flatMap(suite => suite.tests)
  })
}

/** The test as the file has it now. One that was renamed is found if it is the only new one. */
export function findAgain(test: Test, before: Test[], now: Test[]): Test {
  const added = now.filter(each => !before.some(old => old.uid === each.uid))
  const found = now.find(each => each.uid === test.uid) ?? (added.length === 1 ? added[0] : undefined)
  if (found?.fn) return found
  throw new RunthroughError(`The file no longer has a test "${test.title}" to run.`, {
    code: 'RELOAD_FAILED',
    hint: 'Give it that title again, and reload.',
  })
}
