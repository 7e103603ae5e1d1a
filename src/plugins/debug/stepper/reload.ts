import { type Kernel, outsideTest, RunthroughError, type Test } from '../../../kernel/public.js'

/** Reads a test's file, its changed imports and the changed page objects again, and gives the file's tests. */
export function rereadFile(kernel: Kernel, file: string): Promise<Test[]> {
  return outsideTest(() => kernel.runner.reload(file))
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
