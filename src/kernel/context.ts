import { ambient } from '../base/ambient.js'
import { Step } from '../model/step.js'
import type { Test } from '../model/test.js'
import { currentScope } from '../recorder/context.js'
import type { Kernel } from './kernel.js'

/** The kernel whose scope the running code is in. It is `undefined` for the host's own code. */
export function scopedKernel(): Kernel | undefined {
  return ambient()?.kernel as Kernel | undefined
}

/** The test whose attempt started the running code, even if that attempt has ended since. */
export function scopedTest(): Test | undefined {
  return currentScope()?.recorder.test
}

/** The step whose code is running. Code that only runs meanwhile, such as the test's own, is in no step. */
export function scopedStep(): Step | undefined {
  for (let scope = currentScope(); scope; scope = scope.parent) if (scope.label instanceof Step) return scope.label
  return undefined
}
