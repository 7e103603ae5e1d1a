// Runs in the page's main world, before its scripts. The page can tamper with it, so no mark depends on it.

const FRAME_MS = 1000 / 60
const MAX_ERRORS = 5

/** Defers animation frames, and returns functions that run them on a fake clock. */
function interceptFrames(): { start(): Promise<void>; advance(count: number): Promise<void> } {
  /** Callbacks that begin an animation, and those that a frame asked for. */
  const first = new Map<number, FrameRequestCallback>()
  const held = new Map<number, FrameRequestCallback>()
  const { port1, port2 } = new MessageChannel()
  const report = reportError.bind(window)
  let now = performance.now()
  let lastId = 0
  let inFrame = false

  window.requestAnimationFrame = callback => {
    ;(inFrame ? held : first).set(++lastId, callback)
    return lastId
  }
  window.cancelAnimationFrame = id => void (first.delete(id) || held.delete(id))
  performance.now = () => now

  async function run(callbacks: Map<number, FrameRequestCallback>): Promise<void> {
    if (callbacks.size === 0) return
    inFrame = true
    for (const [id, callback] of [...callbacks]) {
      try {
        if (callbacks.delete(id)) callback(now)
      } catch (error) {
        report(error)
      }
    }
    // A loop that awaits each frame asks for the next one in a microtask.
    await new Promise(resolve => {
      port1.onmessage = resolve
      port2.postMessage(0)
    })
    inFrame = false
  }

  return {
    start: () => run(first),
    async advance(count) {
      for (let frame = 0; frame < count; frame++) {
        await run(first)
        now += FRAME_MS
        await run(held)
      }
    },
  }
}

export function install(name: string, interceptRaf: boolean): void {
  const errors: string[] = []
  const keep = (text: string) => errors.length < MAX_ERRORS && errors.push(text.slice(0, 300))
  addEventListener('error', ({ message, filename, lineno }) => {
    if (message) keep(`${message} (${filename.split('/').at(-1) || 'page'}:${lineno})`)
  })
  addEventListener('unhandledrejection', ({ reason }) => keep(`Uncaught (in promise) ${reason}`))
  const frames = interceptRaf && window === top ? interceptFrames() : undefined
  Object.defineProperty(window, name, {
    value: Object.freeze({ ...frames, errors: () => errors.join('\n').slice(0, 2000) }),
  })
}
