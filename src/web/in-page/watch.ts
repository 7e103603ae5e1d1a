// Tracks the page's timers and requests. Proxies keep each function's name, length and native `toString()`.
import { animationFrameTimeout } from './animation-frames.js'
import { now, type Work, type WorkTracker } from './work-tracker.js'

type Native = (...args: unknown[]) => unknown
type Wrapper = (native: Native, self: unknown, args: unknown[]) => unknown

const { apply, construct } = Reflect
const listen = EventTarget.prototype.addEventListener
const then = Promise.prototype.then

function wrap(owner: object | undefined, name: string, call: Wrapper) {
  const methods = owner as Record<string, Native | undefined> | undefined
  const native = methods?.[name]
  if (native) methods[name] = new Proxy(native, { apply: call })
}

function on(target: unknown, type: string, listener: (event: Event) => void, once = false): void {
  apply(listen, target, [type, listener, { capture: true, once }])
}

/** Sees each new instance before the page does, so that listeners that are added here run ahead of the page's. */
function onNew<Name extends 'XMLHttpRequest' | 'EventSource' | 'MessageChannel'>(
  name: Name,
  see: (made: InstanceType<(typeof globalThis)[Name]>) => void,
): void {
  const native = window[name]
  const watched = new Proxy(native, {
    construct(target, args, derived) {
      const made = construct(target, args, derived)
      see(made)
      return made
    },
  })
  native.prototype.constructor = watched
  Reflect.set(window, name, watched)
}

const FAST_LOOP = 50

/** Returns a function that returns the delay of a fast loop that is running now, or 0. */
export function watchTimers(tracker: WorkTracker): () => number {
  const fast = { delay: 0, until: 0 }

  const watch = (setter: string, clearer: string, pending: Map<unknown, Work | undefined>) => {
    const isFrame = setter === 'requestAnimationFrame'
    wrap(window, setter, (native, self, [callback, ...rest]) => {
      if (typeof callback !== 'function') return apply(native, self, [callback, ...rest])
      const delay = isFrame ? 16 : Math.max(Number(rest[0]) || 0, 4)
      const start = () => {
        if (delay <= FAST_LOOP) Object.assign(fast, { delay, until: now() + delay + FAST_LOOP })
        const work = isFrame ? tracker.start('frame', delay, animationFrameTimeout()) : tracker.start('timer', delay)
        pending.set(id, work)
      }
      const run = function (this: unknown, ...args: unknown[]) {
        tracker.finish(pending.get(id))
        if (setter === 'setInterval') start()
        else pending.delete(id)
        return apply(callback, this, args)
      }
      const id = apply(native, self, [run, ...rest])
      start()
      return id
    })
    wrap(window, clearer, (native, self, args) => {
      tracker.cancel(pending.get(args[0]))
      pending.delete(args[0])
      return apply(native, self, args)
    })
    return pending
  }

  const timers = watch('setTimeout', 'clearTimeout', new Map())
  watch('setInterval', 'clearInterval', timers)
  const frames = watch('requestAnimationFrame', 'cancelAnimationFrame', new Map())
  return () => (frames.size > 0 ? 16 : timers.size > 0 && now() < fast.until ? fast.delay : 0)
}

/** Frameworks render in tasks that they post to themselves, and the browser submits forms and follows links in one. */
export function watchTasks(tracker: WorkTracker): void {
  const { port1, port2 } = new MessageChannel()
  const post = port2.postMessage.bind(port2)
  const queue: Work[] = []
  port1.onmessage = () => tracker.finish(queue.shift())
  const afterQueuedTasks = () => {
    const work = tracker.start('message', 1)
    if (!work) return
    queue.push(work)
    post(0)
  }
  // For each port, whether the action caused each message that is on its way to the other end.
  const causes = new WeakMap<object, boolean[]>()
  onNew('MessageChannel', channel => {
    const watch = (from: MessagePort, to: MessagePort) => {
      const sent: boolean[] = []
      causes.set(from, sent)
      on(to, 'message', event => sent.shift() === false && tracker.markAsBackground(event))
    }
    watch(channel.port1, channel.port2)
    watch(channel.port2, channel.port1)
  })
  wrap(MessagePort.prototype, 'postMessage', (native, self, args) => {
    const result = apply(native, self, args)
    const sent = causes.get(self as object)
    // The other end may be in a worker, where nothing removes the entries.
    if (sent && sent.length < 100) sent.push(!tracker.inBackground)
    afterQueuedTasks()
    return result
  })
  // These come before the browser queues its own task, so the marker task is queued one task later.
  const afterDefaultAction = () => setTimeout(afterQueuedTasks)
  on(window, 'submit', afterDefaultAction)
  on(window, 'click', event => {
    if (event.composedPath().some(node => (node as Element).localName === 'a')) afterDefaultAction()
  })
  wrap(HTMLFormElement.prototype, 'submit', (native, self, args) => {
    afterDefaultAction()
    return apply(native, self, args)
  })
}

export function watchRequests(tracker: WorkTracker): void {
  const untilSettled: Wrapper = (native, self, args) => {
    const promise = apply(native, self, args)
    const work = tracker.start('request')
    // The page gets the derived promise, so a rejection that it ignores is still reported as unhandled.
    return apply(then, promise, [
      (value: unknown) => {
        tracker.finish(work)
        return value
      },
      (error: unknown) => {
        tracker.finish(work)
        throw error
      },
    ])
  }
  wrap(window, 'fetch', untilSettled)
  for (const name of ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text']) {
    wrap(Response.prototype, name, untilSettled)
  }
  wrap(window.ReadableStreamDefaultReader?.prototype, 'read', untilSettled)

  const sending = new WeakMap<object, Work | undefined>()
  onNew('XMLHttpRequest', request => {
    let isCaused = false
    on(request, 'readystatechange', () => {
      if (request.readyState === 4) isCaused = tracker.finish(sending.get(request))
    })
    for (const type of ['readystatechange', 'load', 'error', 'timeout', 'loadend']) {
      on(request, type, event => request.readyState === 4 && !isCaused && tracker.markAsBackground(event))
    }
  })
  wrap(XMLHttpRequest.prototype, 'send', (native, self, args) => {
    const request = self as XMLHttpRequest
    const result = apply(native, self, args)
    if (request.readyState === 4) return result
    tracker.cancel(sending.get(request))
    sending.set(request, tracker.start('request'))
    return result
  })

  onNew('EventSource', stream => {
    sending.set(stream, tracker.start('request'))
    on(stream, 'error', () => tracker.finish(sending.get(stream)), true)
  })
  wrap(EventSource.prototype, 'close', (native, self, args) => {
    tracker.cancel(sending.get(self as object))
    return apply(native, self, args)
  })
}

/** Calls whose answer is an event, which may never come. They count only for as long as `waitForAction`. */
export function watchReplies(tracker: WorkTracker): void {
  const until =
    (type: string, from: (self: unknown, result: unknown) => unknown) =>
    (native: Native, self: unknown, args: unknown[]) => {
      const result = apply(native, self, args)
      const work = tracker.startReplyWait()
      if (work) on(from(self, result), type, () => tracker.cancel(work), true)
      return result
    }
  const itself = (self: unknown) => self
  const itsResult = (_self: unknown, result: unknown) => result
  wrap(WebSocket.prototype, 'send', until('message', itself))
  wrap(Worker.prototype, 'postMessage', until('message', itself))
  wrap(window.IDBFactory?.prototype, 'open', until('success', itsResult))
  wrap(window.IDBDatabase?.prototype, 'transaction', until('complete', itsResult))
  for (const form of ['Text', 'DataURL', 'ArrayBuffer'])
    wrap(FileReader.prototype, `readAs${form}`, until('loadend', itself))
  const toWindow = until('popstate', () => window)
  for (const name of ['back', 'forward', 'go']) wrap(History.prototype, name, toWindow)
}
