// The messages between a host and the child process that holds its pool. They are cloned as by `structuredClone`.
import type { PlainObject } from '../../base/objects.js'
import type { Options } from '../../kernel/config.js'
import type { Stats } from '../../model/result.js'
import type { Suite, Test } from '../../model/test.js'
import type { ChildChange } from '../children.js'
import type { Job } from '../pool/backend.js'
import type { Definition, WorkerMessage } from '../protocol.js'
import type { SerializedError, SerializedFailure, SerializedTest } from '../serialize.js'

/** A project's code may use `process.send` too. This key marks our messages. */
export const PROCESS_MESSAGE = 'runthrough.pool'

/** The child's end of a pipe that nothing is written to. It closes when the host ends, however that happens. */
export const LIFELINE_FD = 4

export interface LoadRequest {
  type: 'load'
  path: string
  options: Options
  keepResults: number | undefined
  /** Whether the host has the option `print`. */
  prints: boolean
  /** What the host gave to an earlier process. */
  shared: PlainObject
  definitions: Definition[]
}

export interface Loaded {
  root: string
  outputDir: string
  keepResults: number
}

export interface JobRequest extends Omit<Job, 'signal' | 'onSelected' | 'errors' | 'request'> {
  type: 'run'
  request: Omit<Job['request'], 'filter' | 'retryOf'>
  /** The uids that the host's `filter` has let through. */
  only: string[] | undefined
  /** The outcomes, by uid, and the errors from a process that died during the job. */
  finished: Map<string, SerializedTest>
  errors: SerializedFailure[]
  /** The entries of the option `retryOf`, by uid. */
  retryOf: Map<string, SerializedTest> | undefined
}

export type Request =
  | LoadRequest
  | JobRequest
  | { type: 'list'; pattern: string | undefined }
  | { type: 'refresh'; all: boolean }
  | { type: 'define'; definition: Definition }
  /** Lists the tests that a job's `filter` would be asked about. */
  | { type: 'candidates'; request: JobRequest['request'] }
  | { type: 'cancel'; id: string; reason: SerializedError | undefined }
  | { type: 'share'; data: PlainObject }
  | { type: 'warn'; message: string }
  | { type: 'ping' }
  | { type: 'dispose' }

type Declared<Node> = Pick<Node, keyof Node & ('uid' | 'key' | 'title' | 'tags' | 'file' | 'line' | 'skipInfo')>

/** A job's copy of a suite. Later messages name each test by its `ref`. */
export interface SelectedSuite extends Declared<Suite> {
  tests: (Declared<Test> & Pick<Test, 'profile' | 'body'> & { ref: number; data: SerializedTest })[]
}

export interface SerializedResult {
  stats: Stats
  cancelled: boolean
  tests: number[]
  errors: SerializedFailure[]
}

export type EventMessage = Extract<WorkerMessage, { type: 'event' }> & {
  /** The running test, or else one of the suite that the event is about. */
  ref: number | undefined
  isTest: boolean
  workerIndex: number | undefined
}

/** What the child sends about its project. */
export type Notice =
  | { type: 'selected'; job: string; suites: SelectedSuite[] }
  | EventMessage
  | { type: 'error'; failure: SerializedFailure }
  /** An event of the whole run. */
  | { type: 'run'; name: string; result: SerializedResult | undefined }
  | { type: 'print'; line: string }
  /** The file that is about to be evaluated, or none when that is over. */
  | { type: 'loading'; file: string | undefined }

export type ChildMessage =
  | Notice
  | ChildChange
  | { type: 'reply'; id: number; value?: unknown; error?: SerializedError }
  /** How many milliseconds the child may be unresponsive. 0 is no limit. */
  | { type: 'limit'; ms: number }
