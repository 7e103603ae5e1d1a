import { EventEmitter } from 'node:events'
import type { Socket } from 'node:net'
import type { Client } from 'webdriver'
import { succeedsWithin } from '../../../../kernel/public.js'
import { isSessionGone } from '../session-gone.js'

interface WebSocketLike extends EventEmitter {
  send(text: string): void
  terminate(): void
  _socket?: Socket
}

interface Message {
  id?: number
  method?: string
  params?: unknown
  result?: unknown
  error?: string
  message?: string
}

const EVENTS = [
  'browsingContext.contextCreated',
  'browsingContext.contextDestroyed',
  'browsingContext.domContentLoaded',
  'browsingContext.userPromptOpened',
  'network.beforeRequestSent',
  'network.responseStarted',
  'network.responseCompleted',
  'network.fetchError',
  'network.authRequired',
  'log.entryAdded',
]

/**
 * Commands and events on a session's BiDi socket. The `webdriver` package's own calls would each hold the process open
 * with a timer, and would not notice that the socket has closed. An error's `name` is the protocol's error code.
 */
export class BidiConnection extends EventEmitter {
  isOpen = true
  readonly #socket: WebSocketLike
  readonly #pending = new Map<number, (message: Message) => void>()
  #count = 0

  private constructor(socket: WebSocketLike) {
    super()
    this.#socket = socket
    socket._socket?.unref()
    socket.removeAllListeners('message').on('error', () => {})
    socket.on('message', data => {
      const message: Message = JSON.parse(String(data))
      if (message.method) this.emit(message.method, message.params)
      else this.#pending.get(message.id ?? 0)?.(message)
    })
    socket.on('close', () => this.#ended())
  }

  /** Undefined if the endpoint has no BiDi, or too little of it. */
  static async over(client: Client): Promise<BidiConnection | undefined> {
    const socket = (client as { _bidiHandler?: { socket?: WebSocketLike } })._bidiHandler?.socket
    if (!socket) return undefined
    const connection = new BidiConnection(socket)
    const probe = connection.#probe().then(() => connection.send('session.subscribe', { events: EVENTS }))
    if (await succeedsWithin(probe, 30_000)) return connection
    connection.close()
    return undefined
  }

  /**
   * Tries what each test's context needs. A browser may have user contexts and still not take them as the target of a
   * script or a viewport, as Firefox before 138.
   */
  async #probe(): Promise<void> {
    const { userContext } = await this.send<{ userContext: string }>('browser.createUserContext', {})
    const userContexts = [userContext]
    try {
      await this.send('browsingContext.setViewport', { viewport: { width: 800, height: 600 }, userContexts })
      const script = await this.send<object>('script.addPreloadScript', {
        functionDeclaration: '() => {}',
        userContexts,
      })
      await this.send('script.removePreloadScript', script)
    } finally {
      await this.send('browser.removeUserContext', { userContext })
    }
  }

  send<Result = unknown>(method: string, params: object): Promise<Result> {
    const id = ++this.#count
    return new Promise((resolve, reject) => {
      const settle = ({ error, message, result }: Message) => {
        this.#pending.delete(id)
        if (!error) return resolve(result as Result)
        const failure = Object.assign(new Error(message), { name: error })
        // ChromeDriver may answer a command with the browser's death before it closes the socket.
        if (this.isOpen && isSessionGone(failure)) this.close()
        reject(failure)
      }
      this.#pending.set(id, settle)
      if (this.isOpen) this.#socket.send(JSON.stringify({ id, method, params }))
      else settle(CLOSED)
    })
  }

  close(): void {
    this.#ended()
    this.#socket.terminate()
  }

  #ended(): void {
    if (!this.isOpen) return
    this.isOpen = false
    this.emit('close')
    for (const settle of this.#pending.values()) settle(CLOSED)
  }
}

const CLOSED = { error: 'invalid session id', message: 'The WebDriver session has ended.' }
