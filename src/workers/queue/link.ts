import { setMaxListeners } from 'node:events'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type * as BullMQ from 'bullmq'
import type { Redis } from 'ioredis'
import { withDeadline } from '../../base/deadline.js'
import { RunthroughError, toError } from '../../base/errors.js'
import type { Address } from './address.js'
import { SILENCE_MS } from './wire.js'

/** A Redis that is being started beside us gets this long. */
const FIRST_CONTACT_MS = 5000
const RECONNECT_MS = 200

/** A connection to Redis that comes back when it is dropped, and then sends again what was not answered. */
export class Link {
  readonly #closed = new AbortController()

  private constructor(
    readonly redis: Redis,
    readonly bullmq: typeof BullMQ,
    readonly address: Address,
  ) {
    setMaxListeners(0, this.#closed.signal)
  }

  static async open(address: Address, root: string, signal: AbortSignal): Promise<Link> {
    const { Redis: Client } = loadPeer<{ Redis: typeof Redis }>('ioredis', root)
    const bullmq = loadPeer<typeof BullMQ>('bullmq', root)
    const redis = new Client({ ...address.options, maxRetriesPerRequest: null, retryStrategy: () => RECONNECT_MS })
    let fault: Error | undefined
    const giveUpAt = performance.now() + Math.min(address.waitMs, FIRST_CONTACT_MS)
    const outcome = new Promise<boolean>(resolve => {
      redis.once('ready', () => resolve(true))
      redis.on('error', error => {
        fault = error
        // If Redis itself has said no, trying again will not help.
        if (error.name === 'ReplyError' || performance.now() > giveUpAt) resolve(false)
      })
    })
    const isReady = await withDeadline(outcome, { ms: SILENCE_MS.redis, signals: [signal] }).catch(() => false)
    if (isReady) return new Link(redis, bullmq, address)
    redis.disconnect()
    signal.throwIfAborted()
    // The error is not kept as the cause: ioredis puts the failed command on it, and that may be AUTH.
    const reason = fault ? fault.message || (fault as { code?: string }).code : 'it did not answer'
    throw new RunthroughError(`Redis at ${address.shown} cannot be used: ${reason}`, {
      code: 'QUEUE_UNREACHABLE',
      hint: 'Check that Redis runs there, and the password. For TLS with your own authority, set NODE_EXTRA_CA_CERTS.',
    })
  }

  /** Waits for an answer from Redis, across dropped connections, but not for ever. */
  ask<T>(answer: Promise<T>, ms = SILENCE_MS.redis): Promise<T> {
    return withDeadline(
      answer.catch(error => Promise.reject(this.#unreachable(`failed: ${toError(error).message}`))),
      { ms, error: () => this.#unreachable(`has not answered for ${ms / 1000} s.`), signals: [this.#closed.signal] },
    )
  }

  /** Ends every wait. */
  close(): void {
    this.#closed.abort(this.#unreachable('was disconnected.'))
    this.redis.disconnect()
  }

  #unreachable(reason: string): Error {
    return new RunthroughError(`Redis at ${this.address.shown} ${reason}`, { code: 'QUEUE_UNREACHABLE' })
  }
}

/** The project's copy comes first, as Runthrough itself may be linked in from elsewhere. */
function loadPeer<T>(name: string, root: string): T {
  for (const from of [join(root, 'package.json'), import.meta.url]) {
    const require = createRequire(from)
    try {
      require.resolve(name)
    } catch {
      continue
    }
    return require(name) as T
  }
  throw new RunthroughError(`A queue needs the package "${name}", which is not installed.`, {
    code: 'MISSING_PACKAGE',
    hint: 'Run: npm install --save-dev bullmq ioredis',
  })
}
