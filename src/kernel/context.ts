import { ambient } from '../base/ambient.js'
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
