// The messages between a host and its workers. They are plain data, whether sent to a thread or through a queue.
import type { MessagePort } from 'node:worker_threads'
import type { PlainObject } from '../base/objects.js'
import type { Config, Options } from '../kernel/config.js'
import type { Test } from '../model/test.js'
import type { ChildChange } from './children.js'
import type { SerializedError, SerializedFailure, SerializedTest, Subject } from './serialize.js'

/** How a worker's project differs from the host's. A thread serves one variant. */
export interface Variant {
  key: string
  /** An entry of `multiple`, the index of a browser in its list, and the name of its folder in the output folder. */
  profile?: { name: string; browser: number; folder: string }
  override?: Config
  options?: Options
  /** Another project folder. */
  root?: string
}

/** What a worker needs to know of the pool's job that a test belongs to. */
export interface JobContext {
  id: string
  outputDir?: string | undefined
  /** Packed, as for `share()`. */
  share?: PlainObject | undefined
  /** Whether the job's reports show the page's console and requests. */
  recordsPages?: boolean
  /** How many runs of each test the worker's own result keeps. Without it, all. */
  keepResults?: number | undefined
}

/** Suites with no file: the source text of the function that declares them, and its data. */
export interface Definition {
  /** Differs each time that a name is defined. */
  id: string
  name: string
  source: string
  data: unknown
}

/** One test for a worker to run. */
export interface Task {
  /** Distinguishes two runs of the same test. */
  id: number
  uid: string
  /** Relative to the project, with forward slashes. */
  file: string
  /** The same for tasks that can share a `BeforeSuite`. */
  suite: string
  /** False if all selected tests of the suite are skipped, so that its hooks do not run. */
  hasWork: boolean
  variant?: Variant | undefined
  /** The row of `Data()` as the host loaded it. */
  row?: Test['row']
  /** Numbers the row's scenario for one thread, which gets `row`, with all its digests, only in the first such task. */
  rowSet?: number
  /** How many attempts earlier run calls made, for a run with `retryOf`. */
  attemptsBefore?: number | undefined
  job?: JobContext | undefined
  /** What declares the test, if `file` is only a name. */
  definition?: Definition | undefined
}

export interface ShareUpdate {
  data: PlainObject
  /** The thread that shared it. */
  origin?: string
  /** Set during `bootstrap`, which runs again in each new worker and must not undo what tests have shared. */
  initial?: boolean
}

/** What a worker sends to its host, in order. `begin` and `end` enclose one span of work, such as a test. */
export type WorkerMessage =
  | { type: 'begin'; about: 'test' | 'suite' | 'worker'; task?: number | undefined }
  | { type: 'end' }
  /** `args` are those of a plugin's own event. `job` is given where it may not be that of the span. */
  | { type: 'event'; name: string; subject: Subject; value?: unknown; args?: Subject[]; job?: string | undefined }
  | { type: 'settled'; test: SerializedTest }
  | { type: 'failedHook' }
  /** A failure that belongs to no test. */
  | { type: 'error'; failure: SerializedFailure }
  /** The span was aborted, most often because the thread died. */
  | { type: 'lost'; error: SerializedError }
  /** The project does not start in this worker. */
  | { type: 'broken'; error: SerializedError }
  | { type: 'stop'; reason: string }
  | { type: 'print'; to: 'output' | 'warn' | 'stdout' | 'stderr'; text: string }
  | { type: 'share'; update: ShareUpdate }
  /** Reports quote source code, which can hold a secret that only the worker has come across. */
  | { type: 'secret'; value: string }
  /** The listeners that receive events in the thread, as `listenerId` identifies them. */
  | { type: 'listeners'; marks: string[] }
  /** What a test passed to `parentPort.postMessage`. */
  | { type: 'message'; data: unknown }

/** Where a thread finds the project, and how it runs it. */
export interface WorkerSettings {
  /** The URL of the module that piscina runs. */
  threadModule: string
  root: string
  configFile: string | undefined
  /** The config itself, if it has no file. */
  config: Config | undefined
  options: Options
  /** Whether the host has the option `print`, which also receives what tests write. */
  prints: boolean
  /** Whether a warm thread reloads changed files for each run, as its host does. */
  refreshes: boolean
  /** The threads' environment. Without it, each gets the host's as it starts. */
  env?: NodeJS.ProcessEnv | undefined
}

export interface ThreadSetup extends WorkerSettings {
  index: number
  variant: Variant | undefined
  shared: PlainObject
  heartbeat: Int32Array
  control: MessagePort
}

/** The piscina tasks of a thread, which come one at a time. */
export type Command =
  | { type: 'start'; setup: ThreadSetup }
  /** Loads test files and opens a run, in which the tests that follow take place. */
  | { type: 'open'; files: string[]; first: Task; refresh: { all: boolean } | undefined }
  | { type: 'test'; task: Task }
  | { type: 'closeSuite' }
  | { type: 'closeRun' }
  | { type: 'teardown' }

/** A message that reaches a thread while it is busy. `command` counts the thread's commands from 1. */
export type Control = { type: 'cancel'; command: number } | { type: 'share'; update: ShareUpdate }

/** What a thread sends to its `Thread` object in the host. */
export type ThreadMessage = WorkerMessage | { type: 'done'; error: SerializedError | undefined } | ChildChange

/** Thread messages share `parentPort` with those of tests, which keeps the two in order. This key marks ours. */
export const THREAD_MESSAGE = 'runthrough.notice'

/** The cells of a heartbeat: a count of beats, the milliseconds for which it may stop, and the timeout behind that. */
export const HEARTBEAT = { beats: 0, maxSilence: 1, limit: 2, size: 3, everyMs: 200, forever: 2 ** 31 - 1 } as const
