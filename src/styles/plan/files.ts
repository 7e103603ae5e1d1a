// The only part of this style that is loaded in a run with no plan.
import type { Kernel, TestFile } from '../../kernel/public.js'
import type { PlanBuilder } from './builder.js'

export const builders = new WeakMap<TestFile, PlanBuilder>()
/** The file whose `onFinish` functions are running. They declare steps after its evaluation has ended. */
export const finishing = new WeakMap<Kernel, TestFile>()

export function collectPlans(kernel: Kernel, file: TestFile): void {
  finishing.set(kernel, file)
  try {
    builders.get(file)?.finish(kernel)
  } finally {
    finishing.delete(kernel)
  }
}
