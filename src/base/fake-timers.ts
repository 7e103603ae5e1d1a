// Node's streams and our dependencies call the global timers, so a test's fakes would stop the browser's connection.

type Timer = (...args: unknown[]) => unknown

const GLOBALS = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'setImmediate',
  'clearImmediate',
  'queueMicrotask',
]
const timers = [...GLOBALS, 'nextTick'].map(name => {
  const owner = (name === 'nextTick' ? process : globalThis) as unknown as Record<string, Timer | undefined>
  return { owner, name, real: owner[name] as Timer, checked: owner[name] }
})

const { setTimeout, clearTimeout, setInterval, clearInterval, setImmediate, clearImmediate, queueMicrotask } =
  globalThis
const { nextTick } = process

/** Spelt out, as it runs several times for each step, and V8 is slow to look up a global by a name in a variable. */
const areAllReal = (): boolean =>
  globalThis.setTimeout === setTimeout &&
  globalThis.clearTimeout === clearTimeout &&
  globalThis.setInterval === setInterval &&
  globalThis.clearInterval === clearInterval &&
  globalThis.setImmediate === setImmediate &&
  globalThis.clearImmediate === clearImmediate &&
  globalThis.queueMicrotask === queueMicrotask &&
  process.nextTick === nextTick

/** Node itself, and the packages that Runthrough works through. */
const NEEDS_REAL_TIMERS =
  /^node:|[\\/]node_modules[\\/](@puppeteer|@wdio|puppeteer(-core)?|chromium-bidi|playwright(-core)?|webdriver(io)?|undici|ws|p-retry|piscina|bullmq|ioredis)[\\/]/

/**
 * Wraps each global timer that has been replaced, so that Node and our dependencies get the real one and all other code
 * gets the fake. Restoring the fake removes its wrapper. While nothing is faked, this changes nothing.
 */
export function bypassFakeTimers(): void {
  if (areAllReal()) return
  for (const timer of timers) {
    const { owner, name, real } = timer
    const fake = owner[name]
    if (fake === timer.checked || fake === real || typeof fake !== 'function') continue
    const apply = (_: Timer, self: unknown, args: unknown[]): unknown =>
      Reflect.apply(NEEDS_REAL_TIMERS.test(callerOf(apply)) ? real : fake, self, args)
    Reflect.set(owner, name, new Proxy(fake, { apply }))
    timer.checked = owner[name]
  }
}

/** The file of the code that called `fn`. */
function callerOf(fn: (...args: never[]) => unknown): string {
  const { prepareStackTrace, stackTraceLimit } = Error
  const holder: { stack?: NodeJS.CallSite[] } = {}
  // Two frames, since the first has no file in `new Promise(setImmediate)`.
  Object.assign(Error, { stackTraceLimit: 2, prepareStackTrace: (_: Error, frames: NodeJS.CallSite[]) => frames })
  try {
    Error.captureStackTrace(holder, fn)
    // V8 formats no stack while it is formatting another.
    return (Array.isArray(holder.stack) && holder.stack.map(frame => frame.getFileName()).find(Boolean)) || ''
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit })
  }
}
