import { withGlobal } from '@sinonjs/fake-timers'
import { type Advance, MAX_CALLBACKS } from '../protocol.js'

type Callback = (...args: unknown[]) => unknown

interface Timer {
  callback: Callback
  args: unknown[]
  delay: number
  repeats: boolean
  /** The milliseconds that were left at `since`. */
  left: number
  /** When its real timer was set, if it has one. */
  since?: number | undefined
  /** Takes it off the real or the fake queue. */
  cancel?: (() => void) | undefined
}

/** Browsers repeat nothing faster. */
const MIN_REPEAT = 4
/** For this many callbacks, the page gets the tasks in which a framework renders and sets its next timer. */
const CAREFUL_CALLBACKS = 3000
/** fake-timers, like a browser, fires a longer timer at once. */
const MAX_DELAY = 2 ** 31 - 1
const SOURCE = Symbol.for('runthrough.callback')

/**
 * The page's timers. Each is a real timer, which the tracker of actions sees, so steps wait for it as usual. They move to a
 * fake queue only while the clock advances, and to no queue while a frozen clock holds them.
 */
export class Timers {
  readonly #real = { setTimeout, setInterval, clearTimeout }
  readonly #now = performance.now.bind(performance)
  readonly #timers = new Map<unknown, Timer>()
  #holdFrom: number | null = null
  #queue: ReturnType<ReturnType<typeof withGlobal>['createClock']> | undefined
  #fired = 0

  constructor() {
    const wrap = (name: string, apply: (native: Callback, args: unknown[]) => unknown) =>
      Reflect.set(
        window,
        name,
        new Proxy(Reflect.get(window, name), { apply: (native, _, args) => apply(native, args) }),
      )
    for (const name of ['setTimeout', 'setInterval'])
      wrap(name, (native, args) =>
        typeof args[0] === 'function' ? this.#add(args, name === 'setInterval') : native(...args),
      )
    for (const name of ['clearTimeout', 'clearInterval'])
      wrap(name, (native, [id]) => this.#remove(Number(id)) || native(id))
  }

  /** How far the running advance has got. */
  get progress(): number {
    return this.#queue?.now ?? 0
  }

  #add([callback, given, ...args]: unknown[], repeats: boolean): unknown {
    const delay = Math.max(Number(given) | 0, repeats ? MIN_REPEAT : 0)
    const { setTimeout, clearTimeout } = this.#real
    // The id is one that the browser gives to no other timer.
    const id = setTimeout(
      Object.assign(() => {}, { [SOURCE]: callback }),
      2 ** 30,
    )
    clearTimeout(id)
    const left = this.#queue ? Math.max(delay, MIN_REPEAT) : delay
    const timer: Timer = { callback: callback as Callback, args, delay, repeats, left }
    this.#timers.set(id, timer)
    this.#schedule(id, timer)
    return id
  }

  #remove(id: unknown): undefined {
    this.#timers.get(id)?.cancel?.()
    this.#timers.delete(id)
  }

  #schedule(id: unknown, timer: Timer): void {
    const queue = this.#queue
    const { setTimeout, setInterval, clearTimeout } = this.#real
    const isSteady = timer.repeats && timer.left === timer.delay
    const fire = (): void => {
      this.#fired++
      timer.left = timer.delay
      if (!timer.repeats) this.#timers.delete(id)
      else if (!isSteady || queue) this.#schedule(id, timer)
      else timer.since = this.#now()
      try {
        timer.callback.apply(window, timer.args)
      } catch (error) {
        reportError(error)
      }
    }
    if (queue) {
      const due = queue.now + timer.left
      const fake = queue.setTimeout(fire, timer.left)
      timer.cancel = () => {
        queue.clearTimeout(fake)
        timer.left = Math.max(0, due - queue.now)
      }
    } else if (this.#holdFrom === null || timer.delay < this.#holdFrom) {
      const real = (isSteady ? setInterval : setTimeout)(Object.assign(fire, { [SOURCE]: timer.callback }), timer.left)
      timer.since = this.#now()
      timer.cancel = () => {
        clearTimeout(real)
        timer.left = Math.max(0, Math.floor(timer.left - (this.#now() - (timer.since ?? 0))))
      }
    }
  }

  /** Takes every timer off its queue, calls `change`, and puts each where it then belongs. */
  #move(change: () => void): void {
    for (const timer of this.#timers.values()) {
      timer.cancel?.()
      timer.cancel = undefined
    }
    change()
    for (const [id, timer] of this.#timers) this.#schedule(id, timer)
  }

  hold(from: number | null): void {
    if (from === this.#holdFrom) return
    this.#move(() => {
      this.#holdFrom = from
    })
  }

  /** Fires the timers of the next `ms` in order. `done` is called before any real timer is set. False if it gave up. */
  async advance({ ms, once }: Advance, done: () => void): Promise<boolean> {
    const channel = new MessageChannel()
    const task = () =>
      new Promise(resolve => {
        channel.port1.onmessage = resolve
        channel.port2.postMessage(0)
      })
    const queue = withGlobal({ Date }).createClock(once ? ms : 0)
    let hasArrived = false
    this.#fired = 0
    this.#move(() => {
      this.#queue = queue
      if (once) for (const timer of this.#timers.values()) timer.left = Math.max(0, timer.left - ms)
    })
    const arrive = () => {
      hasArrived = queue.now >= ms
    }
    while (!hasArrived && this.#fired <= MAX_CALLBACKS) {
      // The newest entry comes last among those of its time, so this one lets all that is due at the end go first.
      const end = queue.setTimeout(arrive, Math.min(ms - queue.now, MAX_DELAY))
      queue.next()
      queue.clearTimeout(end)
      if (this.#fired < CAREFUL_CALLBACKS || this.#fired % 1000 === 0) for (let turn = 0; turn < 3; turn++) await task()
      else for (let turn = 0; turn < 10; turn++) await undefined
    }
    channel.port1.close()
    this.#move(() => {
      this.#queue = undefined
      done()
    })
    return hasArrived
  }
}
