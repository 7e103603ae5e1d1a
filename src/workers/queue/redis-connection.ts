import { setMaxListeners } from 'node:events'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type * as BullMQ from 'bullmq'
import type { Redis } from 'ioredis'
import { realClock } from '../../base/clock.js'
import { withDeadline } from '../../base/deadline.js'
import { RunthroughError, toError } from '../../base/errors.js'
import { choosePeer } from '../../web/drivers/peers.js'
import type { QueueConfig } from './config.js'
import { HEARTBEAT_MS, PREFIX, SILENCE_MS } from './wire.js'

/** How long to retry the first connection, in case Redis is still starting. */
const CONNECT_MS = 5000
const RECONNECT_MS = 200

/** What ioredis's `reconnectOnError` returns to have the command sent again. */
const RESEND = 2

/**
 * A connection to Redis that reconnects, and then resends unanswered commands: when it is dropped, when it has gone
 * silent, and when a failover has made its server a replica.
 */
export class RedisConnection {
  readonly #closed = new AbortController()
  #isReadOnly = false

  private constructor(
    readonly redis: Redis,
    readonly bullmq: typeof BullMQ,
    readonly queueConfig: QueueConfig,
  ) {
    setMaxListeners(0, this.#closed.signal)
    redis.options.reconnectOnError = ({ message }) => {
      // A script's error has the word in its middle.
      const isReadOnly = /\bREADONLY\b/.test(message)
      this.#isReadOnly ||= isReadOnly
      return isReadOnly && RESEND
    }
    // BullMQ waits for jobs on a connection of its own.
    const duplicate = redis.duplicate.bind(redis)
    redis.duplicate = ((options: never) => dropWhenSilent(duplicate(options))) as Redis['duplicate']
    void this.#probe()
  }

  static async open(queueConfig: QueueConfig, root: string, signal: AbortSignal): Promise<RedisConnection> {
    const { bullmq, Client } = loadPeers(root)
    const redis = new Client({ ...queueConfig.options, maxRetriesPerRequest: null, retryStrategy: () => RECONNECT_MS })
    dropWhenSilent(redis)
    let lastError: Error | undefined
    const giveUpAt = realClock.now() + Math.min(queueConfig.waitMs, CONNECT_MS)
    const outcome = new Promise<boolean>(resolve => {
      redis.once('ready', () => resolve(true))
      redis.on('error', error => {
        lastError = error
        // If Redis itself has refused, retrying will not help.
        if (error.name === 'ReplyError' || realClock.now() > giveUpAt) resolve(false)
      })
    })
    const isReady = await withDeadline(outcome, { ms: SILENCE_MS.redis, signals: [signal] }).catch(() => false)
    if (isReady) return new RedisConnection(redis, bullmq, queueConfig)
    redis.disconnect()
    signal.throwIfAborted()
    // The error is not kept as the cause: ioredis puts the failed command on it, and that may be AUTH.
    const reason = lastError ? lastError.message || (lastError as { code?: string }).code : 'it did not answer'
    throw new RunthroughError(`Redis at ${queueConfig.shown} cannot be used: ${reason}`, {
      code: 'QUEUE_UNREACHABLE',
      hint: 'Check that Redis runs there, and the password. For TLS with your own authority, set NODE_EXTRA_CA_CERTS.',
    })
  }

  /** Waits for a reply from Redis, across reconnections, for at most `ms`. */
  waitFor<T>(reply: Promise<T>, ms = SILENCE_MS.redis): Promise<T> {
    return withDeadline(
      reply.catch(error => Promise.reject(this.#unreachable(`failed: ${toError(error).message}`))),
      {
        ms,
        error: () =>
          this.#unreachable(
            `has ${this.#isReadOnly ? 'been a read-only replica' : 'not answered'} for ${ms / 1000} s.`,
          ),
        signals: [this.#closed.signal],
      },
    )
  }

  /** Disconnects, and rejects every pending wait. */
  close(): void {
    this.#closed.abort(this.#unreachable('was disconnected.'))
    this.redis.disconnect()
  }

  /** A replica answers reads, so an idle agent would stay on it for ever. This write changes nothing, and tells. */
  async #probe(): Promise<void> {
    const { signal } = this.#closed
    while (!signal.aborted) {
      await this.redis.del(`${PREFIX}:probe`).catch(() => {})
      this.#isReadOnly = false
      await realClock.delay(HEARTBEAT_MS, undefined, { ref: false })
    }
  }

  #unreachable(reason: string): Error {
    return new RunthroughError(`Redis at ${this.queueConfig.shown} ${reason}`, { code: 'QUEUE_UNREACHABLE' })
  }
}

/** A firewall or a dead machine ends a connection without a word. A slow upload counts as activity, and is left alone. */
function dropWhenSilent(redis: Redis): Redis {
  return redis.on('connect', () => {
    const { stream } = redis
    // ioredis adds a listener for each command that a replica refuses.
    stream.setMaxListeners(0)
    // ioredis's own listener is for the time to connect.
    stream.removeAllListeners('timeout')
    stream.setTimeout(SILENCE_MS.connection).on('timeout', () => {
      const { bytesRead } = stream
      // If it was this process that stood still, the answer is read before the next turn.
      realClock.setImmediate(() => {
        const isWaiting = redis.status !== 'ready' || redis.commandQueue.length > 0
        if (isWaiting && stream.bytesRead === bytesRead) stream.destroy()
      })
    })
  })
}

/** The project's copies come first, as Runthrough may be linked in from elsewhere. BullMQ 5 brings an ioredis of its own. */
function loadPeers(root: string): { bullmq: typeof BullMQ; Client: typeof Redis } {
  const find = (name: string, ...also: string[]): string => {
    const file = choosePeer([name], [join(root, 'package.json'), ...also, import.meta.url])
    if (file) return file
    throw new RunthroughError(`A queue needs the package "${name}", which is not installed.`, {
      code: 'MISSING_PACKAGE',
      hint: 'Run: npm install --save-dev bullmq ioredis',
    })
  }
  const require = createRequire(import.meta.url)
  const bullmq = find('bullmq')
  return { Client: require(find('ioredis', bullmq)).default, bullmq: require(bullmq) }
}
