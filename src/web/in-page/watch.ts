// Tracks the page's timers and requests. Proxies keep each function's name, length and native `toString()`.
import { animationFrameTimeout } from './animation-frames.js'
import { notify } from './channel.js'
import { type Cause, now, type Work, type WorkTracker } from './work-tracker.js'

type Native = (...args: unknown[]) => unknown
type Wrapper = (native: Native, self: unknown, args: unknown[]) => unknown

const { apply, construct } = Reflect
const listen = EventTarget.prototype.addEventListener
const then = Promise.prototype.then
const sourceOf = Function.prototype.toString

/** A request's method and address, without the query, which a polling loop may change at each turn. */
function requestName(method: unknown, address: unknown): string {
  if (address instanceof Request) return requestName(method ?? address.method, address.url)
  const text = address instanceof URL ? address.href : address
  return `${typeof method === 'string' ? method : 'GET'} ${typeof text === 'string' ? text.split('?')[0] : ''}`
}

function wrap(owner: object | undefined, name: string, call: Wrapper) {
  const methods = owner as Record<string, Native | undefined> | undefined
  const native = methods?.[name]
  if (native) methods[name] = new Proxy(native, { apply: call })
}

function on(target: unknown, type: string, listener: (event: Event) => void, once = false): void {
  apply(listen, target, [type, listener, { capture: true, once }])
}

/** Sees each new instance before the page does, so that listeners that are added here run ahead of the page's. */
function onNew<Name extends 'XMLHttpRequest' | 'EventSource' | 'MessageChannel' | 'Worker' | 'SharedWorker'>(
  name: Name,
  see: (made: InstanceType<(typeof globalThis)[Name]>, args: unknown[]) => void,
): void {
  const native = window[name]
  if (!native) return
  const watched = new Proxy(native, {
    construct(target, args, derived) {
      const made = construct(target, args, derived)
      see(made, args)
      return made
    },
  })
  native.prototype.constructor = watched
  Reflect.set(window, name, watched)
}

const FAST_LOOP = 50
/** The fake clock wraps each callback, and keeps the page's own under this key. */
const WRAPPED = Symbol.for('runthrough.callback')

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
        if (isFrame) pending.set(id, tracker.start('frame', { delay, lifetime: animationFrameTimeout() }))
        else if (setter === 'setInterval') pending.set(id, tracker.start('interval', { delay }))
        else
          pending.set(
            id,
            tracker.start('timer', {
              delay,
              name: apply(sourceOf, Reflect.get(callback, WRAPPED) ?? callback, []).slice(0, 200),
            }),
          )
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
    const work = tracker.start('message', { delay: 1 })
    if (!work) return
    queue.push(work)
    post(0)
  }
  // For each port, the cause of each message that is on its way to the other end.
  const causes = new WeakMap<object, (Cause | null)[]>()
  onNew('MessageChannel', channel => {
    const watch = (from: MessagePort, to: MessagePort) => {
      const sent: (Cause | null)[] = []
      causes.set(from, sent)
      on(to, 'message', event => sent.length && tracker.attribute(event, sent.shift() ?? null))
    }
    watch(channel.port1, channel.port2)
    watch(channel.port2, channel.port1)
  })
  wrap(MessagePort.prototype, 'postMessage', (native, self, args) => {
    const result = apply(native, self, args)
    const sent = causes.get(self as object)
    // The other end may be in a worker, where nothing removes the entries.
    if (sent && sent.length < 100) sent.push(tracker.cause)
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
  const untilSettled =
    (nameOf?: (args: unknown[]) => string): Wrapper =>
    (native, self, args) => {
      const promise = apply(native, self, args)
      const work = tracker.start('request', { name: nameOf?.(args) })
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
  wrap(
    window,
    'fetch',
    untilSettled(([address, init]) => requestName((init as RequestInit | undefined)?.method, address)),
  )
  for (const name of ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text']) {
    wrap(Response.prototype, name, untilSettled())
  }
  wrap(
    window.ReadableStreamDefaultReader?.prototype,
    'read',
    untilSettled(() => 'read'),
  )

  const sending = new WeakMap<object, Work | undefined>()
  onNew('XMLHttpRequest', request => {
    let cause: Cause | null = null
    on(request, 'readystatechange', () => {
      if (request.readyState === 4) cause = tracker.finish(sending.get(request))
    })
    for (const type of ['readystatechange', 'load', 'error', 'timeout', 'loadend']) {
      on(request, type, event => request.readyState === 4 && tracker.attribute(event, cause))
    }
  })
  const names = new WeakMap<object, string>()
  wrap(XMLHttpRequest.prototype, 'open', (native, self, args) => {
    const result = apply(native, self, args)
    names.set(self as object, requestName(args[0], args[1]))
    return result
  })
  wrap(XMLHttpRequest.prototype, 'send', (native, self, args) => {
    const request = self as XMLHttpRequest
    const result = apply(native, self, args)
    if (request.readyState === 4) return result
    tracker.cancel(sending.get(request))
    sending.set(request, tracker.start('request', { name: names.get(request) }))
    return result
  })

  onNew('EventSource', stream => {
    sending.set(stream, tracker.start('request', { isStream: true }))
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

const MAX_WORKERS = 20

/** Returns the addresses of the latest workers' scripts. A driver may never hear that such a request has ended. */
export function watchWorkers(): () => string[] {
  let scripts: string[] = []
  for (const name of ['Worker', 'SharedWorker'] as const) {
    onNew(name, (_worker, [address]) => {
      const script = URL.canParse(String(address), document.baseURI) && new URL(String(address), document.baseURI).href
      if (script && !script.startsWith('data:'))
        scripts = [...scripts.slice(1 - MAX_WORKERS), script.split('#')[0] ?? '']
    })
  }
  return () => scripts
}

/** A shadow root that is attached to an element of the page is no mutation that an observer would report. */
export function watchShadowRoots(): void {
  wrap(Element.prototype, 'attachShadow', (native, self, args) => {
    const root = apply(native, self, args)
    if ((self as Element).isConnected) notify('shadowRoot')
    return root
  })
}
