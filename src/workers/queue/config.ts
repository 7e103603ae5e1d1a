import { isIP } from 'node:net'
import { RunthroughError } from '../../base/errors.js'
import type { PlainObject } from '../../base/objects.js'
import type { Kernel } from '../../kernel/kernel.js'
import { readCount } from '../options.js'

export interface QueueConfig {
  /** The URL to show in messages, without the user and the password. */
  shown: string
  options: {
    host: string
    port: number
    db: number
    username?: string
    password?: string
    tls?: { servername?: string }
  }
  /** Coordinators and agents of different names do not see each other. */
  name: string
  /** How long to wait for Redis to be reachable, and for an agent or a run to appear. */
  waitMs: number
}

/** Reads the URL of a Redis, and makes its password a secret. No error repeats the URL. */
export function readQueueConfig(
  { secrets }: Kernel,
  { queue: given, queueName = '', queueWait: wait = 60 }: PlainObject,
): QueueConfig {
  const waitMs = readCount('--queue-wait', wait, 'a whole number of seconds from 1 up') * 1000
  const text = given === 'env' ? process.env.RUNTHROUGH_QUEUE : String(given)
  if (!text) throw invalid('The queue is "env", but RUNTHROUGH_QUEUE is not set.')
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (!url?.hostname || !['redis:', 'rediss:'].includes(url.protocol))
    throw invalid('The queue must be a redis:// or rediss:// URL.')
  if (url.search || url.hash || !/^\/?\d*$/.test(url.pathname))
    throw invalid("The queue's URL may have only the number of a database after the host and port.")
  const [username, password] = [url.username, url.password].map(decode)
  for (const spelling of [url.password, password]) secrets.add(spelling ?? '')
  const host = url.hostname.replace(/^\[|\]$/g, '')
  return {
    shown: `${url.protocol}//${url.host}${url.pathname}`,
    options: {
      host,
      port: Number(url.port || 6379),
      db: Number(url.pathname.slice(1)),
      ...(username && { username }),
      ...(password && { password }),
      ...(url.protocol === 'rediss:' && { tls: isIP(host) ? {} : { servername: host } }),
    },
    name: String(queueName),
    waitMs,
  }
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    throw invalid("The user or the password in the queue's URL has a stray %.")
  }
}

function invalid(message: string): Error {
  return new RunthroughError(message, {
    code: 'INVALID_OPTION',
    hint: 'The form is redis[s]://[user][:password@]host[:port][/database], with special characters percent-encoded.',
  })
}
