import { availableParallelism } from 'node:os'
import { inspect } from 'node:util'
import { RunthroughError } from '../base/errors.js'
import type { PlainObject } from '../base/objects.js'
import type { Result } from '../model/result.js'
import type { Test } from '../model/test.js'

/** `test` and `suite` divide the tests before the run. `pool` hands them out as workers become free. */
export type Strategy = 'test' | 'suite' | 'pool'

/** A browser of a profile: its name, or the helper options that it replaces. */
export type ProfileBrowser = string | ({ browser?: string; outputName?: string | (() => string) } & PlainObject)

/** An entry of the config's `multiple`. */
export interface Profile {
  browsers?: readonly ProfileBrowser[]
  grep?: string | RegExp
  /** In place of the config's `tests`. */
  tests?: string | readonly string[]
  gherkin?: { features?: string | readonly string[] }
  /** For `run-multiple`: the number of parts, or a function that groups the files. */
  chunks?: number | string | ((files: string[]) => string[][])
}

/** What `workers.result` carries: the result, with its tests also listed by state. */
export type WorkersResult = Result & { tests: Test[] & Record<'passed' | 'failed' | 'skipped', Test[]> }

declare module '../kernel/config.js' {
  interface Config {
    /** Runs once, in the host, before a parallel run. */
    bootstrapAll?: Script
    /** Runs once, after a parallel run. */
    teardownAll?: Script
    /** The profiles of `run-workers` and `run-multiple`. */
    multiple?: Record<string, Profile>
  }
  interface PluginConfig {
    /** False leaves the plugin out of workers. It then receives every test's events in the host. */
    runInWorker?: boolean
    /** False leaves the plugin out of the host of a parallel run. */
    runInParent?: boolean
  }
  interface Options {
    /** Run tests in this many threads. `'auto'` is one for each core but one, and at least two. */
    workers?: number | 'auto' | `${number}`
    /** The default is `pool`. */
    by?: Strategy
    /** The limit of each worker's heap, in megabytes. The default is Node's. */
    workerMemory?: number | `${number}`
    /** Entries of `multiple` to run the tests in: `name`, `name:browser` or `all`. */
    profiles?: readonly string[]
    /** `'i/n'` runs the i-th of n parts. */
    shard?: string
    /** @internal Tells a worker that its run is a shard. */
    inShard?: boolean
    /** A timing file or a JSON report, which balances shards and workers by duration. */
    timings?: string
    /** Runs the tests in a random order. */
    shuffle?: boolean
    /** Shuffles the tests. The same seed always produces the same order. */
    seed?: string | number
    /** The URL of a Redis through which agents take the tests. `'env'` reads it from `RUNTHROUGH_QUEUE`. */
    queue?: string
    /** Only agents that were given the same name serve the run. */
    queueName?: string
    /** Seconds without an agent after which a queued run fails. The default is 60. */
    queueWait?: number | `${number}`
  }
}

declare module '../kernel/events.js' {
  interface EventMap {
    /** A parallel run starts. Emitted in the main thread. */
    'workers.before': []
    /** Fires in the host as soon as a worker takes a test. The test's own events follow later, all together. */
    'workers.started': [test: Test]
    /** A parallel run has ended. Emitted in the main thread. */
    'workers.after': [result: Result]
    /** A parallel run has its result. Emitted in the main thread. */
    'workers.result': [result: WorkersResult]
    /** `run-multiple` starts. */
    'multiple.before': []
    /** `run-multiple` has ended. */
    'multiple.after': []
  }
}

declare module '../model/test.js' {
  interface TestOptions {
    /** On a Feature: its tests run in order, on one worker. */
    serial?: boolean
    /** Tests that name the same lock never run at the same time. */
    lock?: string | readonly string[]
  }
}

export const workerEvents = {
  multiple: { before: 'multiple.before', after: 'multiple.after' },
  workers: { before: 'workers.before', after: 'workers.after', result: 'workers.result' },
} as const

export const flagOf = (option: string): string => option.replace(/[A-Z]/g, letter => `-${letter.toLowerCase()}`)

export function invalidOption(name: string, expected: string, given: unknown): RunthroughError {
  return new RunthroughError(`${name} must be ${expected}, but is ${inspect(given)}.`, { code: 'INVALID_OPTION' })
}

export function readCount(name: string, given: unknown, expected = 'a whole number from 1 up'): number {
  if (/^\d+$/.test(String(given)) && Number(given) >= 1) return Number(given)
  throw invalidOption(name, expected, given)
}

export function readWorkers(given: unknown): number {
  if (given === 'auto') return Math.max(2, availableParallelism() - 1)
  return readCount('The number of workers', given, 'a whole number from 1 up, or "auto"')
}

export function readStrategy({ by, suites }: PlainObject): Strategy {
  if (by === undefined) return suites ? 'suite' : 'pool'
  if (by === 'test' || by === 'suite' || by === 'pool') return by
  throw invalidOption('"by"', '"test", "suite" or "pool"', by)
}

export interface Shard {
  /** From 1. */
  index: number
  count: number
}

export function readShard(given: unknown): Shard {
  const [index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(String(given))?.slice(1).map(Number) ?? []
  if (index >= 1 && index <= count) return { index, count }
  throw invalidOption('--shard', 'i/n, such as 2/4, with i from 1 to n', given)
}
