// The clock of one window, in the page's own world.
import { withGlobal } from '@sinonjs/fake-timers'
import type { Advance, ClockOutcome, ClockState } from '../protocol.js'
import { Timers } from './timers.js'

type Method = (...args: unknown[]) => unknown

function wrap(owner: object, name: string, call: (native: Method, self: unknown, args: unknown[]) => unknown): void {
  Reflect.set(owner, name, new Proxy(Reflect.get(owner, name), { apply: call }))
}

/** With proxies, where fake-timers has a subclass that breaks `class extends Date` and `date.constructor === Date`. */
function replaceDate(now: () => number): void {
  const NativeDate = Date
  wrap(Date, 'now', now)
  window.Date = NativeDate.prototype.constructor = new Proxy(NativeDate, {
    apply: () => String(new NativeDate(now())),
    construct: (target, args, derived) => Reflect.construct(target, args.length ? args : [now()], derived),
  })
  const { prototype } = Intl.DateTimeFormat
  const orNow = (date: unknown) => (date === undefined ? now() : date)
  wrap(prototype, 'formatToParts', (native, self, [date]) => native.call(self, orNow(date)))
  const formatOf = Object.getOwnPropertyDescriptor(prototype, 'format')?.get as () => Method
  Object.defineProperty(prototype, 'format', {
    get() {
      const format = formatOf.call(this)
      return (date: unknown) => format(orNow(date))
    },
  })
  const Temporal = Reflect.get(window, 'Temporal')
  if (!Temporal) return
  const fake = Object.defineProperty(withGlobal({ Date: NativeDate, Temporal }).createClock(), 'now', { get: now })
  Reflect.set(window, 'Temporal', Reflect.get(fake, 'Temporal'))
}

/** Replaces the window's clock, and returns the function that sets it. */
export function install(): (state: ClockState, advance?: Advance) => Promise<ClockOutcome> {
  const realNow = Date.now
  const timers = new Timers()
  const lateDocument = document.scripts.length > 0 ? document : undefined
  let state: ClockState = { version: 0, offset: 0, frozenAt: null, holdFrom: null }
  /** All that the clock has been advanced by. `performance.now()` never stands still or goes back. */
  let advanced = 0

  replaceDate(() => (state.frozenAt ?? realNow() + state.offset) + timers.progress)
  const ahead = (time: unknown) => Number(time) + advanced + timers.progress
  wrap(performance, 'now', (native, self) => ahead(native.call(self)))
  wrap(window, 'requestAnimationFrame', (native, _, [callback]) =>
    native(typeof callback === 'function' ? (time: number) => callback(ahead(time)) : callback),
  )

  return async (next, advance) => {
    let isCutShort = false
    if (next.version > state.version) {
      // With the same readings, as the timers on the way have yet to fire.
      state = advance ? { ...state, version: next.version } : next
      if (advance) {
        isCutShort = !(await timers.advance(advance, () => {
          advanced += advance.ms
          state = next
        }))
      }
      timers.hold(state.holdFrom)
    }
    return { isCutShort, isLate: lateDocument === document }
  }
}
