import { realClock } from '../base/clock.js'

const MAX_BYTES = 40 << 20

/**
 * Keeps V8's young generation from growing past about 64 MB. A run keeps every step, and from Node 24 on V8 answers that
 * by doubling the space to 128 MB, which makes the run no faster. The size can be set only as Node starts, but its growth
 * can be stopped later. Only the command line does this, as a host program's heap is its own.
 */
export function limitYoungGeneration(): void {
  if (/semi.space/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`)) return
  const check = (): void => {
    if (process.memoryUsage().heapTotal < MAX_BYTES) return
    const v8 = process.getBuiltinModule('node:v8')
    if (!v8.getHeapSpaceStatistics().some(space => space.space_name === 'new_space' && space.space_size > MAX_BYTES))
      return
    realClock.clearInterval(timer)
    v8.setFlagsFromString('--semi-space-growth-factor=1')
  }
  // Earlier releases stop at 32 MB by themselves, and the flag is not known to exist in later ones.
  const timer = process.versions.v8.startsWith('13.') ? realClock.setInterval(check, 250).unref() : undefined
}
