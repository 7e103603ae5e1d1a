// What a coordinator and its agents keep in Redis, beside BullMQ's own keys.
import { deserialize, serialize } from 'node:v8'
import type { Redis } from 'ioredis'
import { grace } from '../../base/grace.js'
import type { Options } from '../../kernel/config.js'
import type { ShareUpdate, Task, WorkerMessage } from '../protocol.js'

/** The version of the formats in this file. An agent serves only runs of its own version. */
export const VERSION = 1
export const PREFIX = 'runthrough'
/** The ids of the runs that are going on, oldest first. */
export const RUNS = `${PREFIX}:runs`

/** How long each party may be silent before it is presumed dead. */
export const SILENCE_MS = {
  redis: 30_000,
  coordinator: 30_000,
  agent: 10_000,
  connection: grace('silentConnection', 10_000),
}
export const HEARTBEAT_MS = 1000
/** How long the keys of a run that is over stay, for agents that are still leaving. */
const KEEP_SECONDS = 60
/** A dead agent's job is free again within the lock's time and two checks, and goes to three agents at most. */
export const TAKEOVER = {
  lockDuration: 8000,
  lockRenewTime: 2000,
  stalledInterval: grace('stalledCheck', 2000),
  maxStalledCount: 2,
}

/** The options that agents take from a coordinator. None of them names code, a file or a config key. */
export const SHARED_OPTIONS = [
  'retries',
  'headed',
  'steps',
  'debug',
  'verbose',
  'timeouts',
  'colors',
  'trace',
  'keepRecords',
  'repeatEach',
  'dryRun',
  'silent',
] as const

export const keysOf = (run: string) => ({
  /** A `Manifest`. It expires when the coordinator stops renewing it. */
  manifest: `${PREFIX}:${run}:manifest`,
  /** A stream of `AgentCommand`s. */
  orders: `${PREFIX}:${run}:orders`,
  /** A stream of `Batch`es. */
  batches: `${PREFIX}:${run}:batches`,
  /** Each agent's `Presence`. */
  agents: `${PREFIX}:${run}:agents`,
  /** The tasks whose results have been sent. An agent that takes a job over skips them. */
  reported: `${PREFIX}:${run}:reported`,
})

export interface Manifest {
  version: number
  /** The queue's name. */
  name: string
  /** A digest of each test file, by its path in the project. */
  files: Record<string, string>
  /** The browsers of each profile of `multiple` that the run uses. */
  profiles: Record<string, string[] | undefined>
  options: Options
  /** Whether the coordinator has the option `print`. */
  prints: boolean
  /** Whether a report needs the page's console and requests. */
  records: boolean
}

/** A BullMQ job: one test, or those of a serial feature. */
export interface JobData {
  tasks: Task[]
}

export type AgentCommand =
  | { type: 'share'; update: ShareUpdate }
  | { type: 'cancel'; tasks: number[] }
  /** Start no more tests. With `now`, cancel those that are running. */
  | { type: 'end'; now: boolean }

export interface Artifact {
  type: 'artifact'
  /** Relative to the output folder. */
  name: string
  bytes: Uint8Array
}

export interface Batch {
  agent: string
  /** The folder of the agent's checkout. */
  root: string
  /** From 1, without gaps. A batch can arrive twice, if Redis's reply was lost with a connection. */
  number: number
  items: [worker: number, item: WorkerMessage | Artifact][]
}

export interface Presence {
  name: string
  /** `waiting` serves another run first. */
  state: 'serving' | 'waiting' | 'refused' | 'left'
  reason?: string | undefined
  /** A heartbeat counter. It is not a timestamp, because clocks differ between machines. */
  beat: number
}

/** A Redis stream, and a cursor at the last entry that was read. */
export class Stream<T> {
  cursor = '0-0'

  constructor(
    private readonly redis: Redis,
    private readonly key: string,
  ) {}

  /** Values are cloned as they are between threads, so that dates, maps and bytes survive. */
  add(value: T): Promise<unknown> {
    return this.redis.xadd(this.key, '*', 'value', serialize(value))
  }

  async next(count: number): Promise<T[]> {
    const entries = await this.redis.xrangeBuffer(this.key, `(${this.cursor}`, '+', 'COUNT', count)
    this.cursor = entries.at(-1)?.[0].toString() ?? this.cursor
    return entries.map(([, [, value]]) => deserialize(value as Buffer))
  }
}

/** Sets an expiry on every key of a run, BullMQ's included. */
export async function expireRun(redis: Redis, run: string): Promise<void> {
  for await (const keys of redis.scanStream({ match: `${PREFIX}:${run}:*`, count: 2000 }))
    await redis.pipeline((keys as string[]).map(key => ['expire', key, KEEP_SECONDS])).exec()
  await redis.zrem(RUNS, run)
}

/** The active runs, oldest first. Those whose coordinators have died are cleaned up. */
export async function listRuns(redis: Redis): Promise<string[]> {
  const live: string[] = []
  for (const run of await redis.zrange(RUNS, 0, '-1')) {
    if (await redis.exists(keysOf(run).manifest)) live.push(run)
    else await expireRun(redis, run)
  }
  return live
}
