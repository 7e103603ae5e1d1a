// What a Pool asks of the part that holds the project: threads in this process, or a child process that has them.
import type { PlainObject } from '../../base/objects.js'
import type { Options } from '../../kernel/config.js'
import type { Failure } from '../../model/failure.js'
import type { SuiteInfo } from '../../model/plain-data.js'
import type { Result } from '../../model/result.js'
import type { Test } from '../../model/test.js'
import type { ReporterChoice } from '../../reporters/registry.js'
import type { Listing } from '../../runner/listing.js'
import type { RunOptions } from '../../runner/runner.js'
import type { Selection } from '../../runner/select.js'
import type { Follower } from '../host/host.js'
import type { Definition } from '../protocol.js'

/** One run call of a pool, with its options checked. */
export interface Job {
  id: string
  request: Selection & Omit<RunOptions, 'signal' | 'exitCode'>
  allowEmpty: boolean
  /** A reason that `jobOfError` gives to this job, such as its timeout, becomes one of its errors. */
  signal: AbortSignal
  /** Absolute. */
  outputDir: string | undefined
  /** Packed. */
  share: PlainObject | undefined
  reporter: ReporterChoice | undefined
  bail: boolean | undefined
  /** The errors of a job that goes on after its process has died. */
  errors?: Failure[]
  /** Called before any of its events. A test that it gives an outcome does not run. */
  onSelected(tests: Test[]): void
}

export interface PoolSetup {
  path: string
  options: Options
  keepResults: number | undefined
  /** The environment of the project's code, if that is not the process's own. */
  env?: NodeJS.ProcessEnv | undefined
  /** Cancels the loading. */
  signal?: AbortSignal | undefined
}

export interface PoolListener {
  event: Follower
  /** Resolves when the async listeners that have been called are done. */
  settled(): Promise<void>
}

export interface PoolBackend {
  getSuites(pattern?: string): SuiteInfo[]
  list(pattern?: string): Promise<Listing>
  refresh(all: boolean): Promise<string[]>
  define(definition: Definition): Promise<SuiteInfo[]>
  run(job: Job): Promise<Result>
  share(data: PlainObject): void
  /** Fails the pool's result, and the job that `jobOfError` names, or else all that are running. */
  reportError(error: Error, source: string): void
  /** Prints each message once. */
  warn(message: string): void
  result(): Result
  dispose(): Promise<void>
}

/** The events that a pool's own kernel fires, and no worker. */
export const HOST_EVENTS = [
  'global.before',
  'global.result',
  'global.after',
  'global.error',
  'test.settled',
  'workers.before',
  'workers.started',
  'workers.after',
  'workers.result',
]
