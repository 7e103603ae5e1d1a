import { randomBytes } from 'node:crypto'
import { resolve } from 'node:path'
import { realClock } from '../base/clock.js'
import { type Duration, type Limit, readLimit } from '../base/duration.js'
import { RunthroughError } from '../base/errors.js'
import { isPlainObject, type PlainObject, toArray } from '../base/objects.js'
import type { DeclaredKeys, Misspelt, Unless } from '../base/spelling.js'
import type { Options } from '../kernel/config.js'
import type { ReporterChoice } from '../reporters/registry.js'
import type { RunOptions } from '../runner/runner.js'
import { checkSelection, type Selection } from '../runner/select.js'
import { invalidOption } from '../workers/options.js'
import type { Job } from '../workers/pool/backend.js'
import { packWhole } from '../workers/shared-data.js'

/** The kernel's options, and the pool's own. */
export interface PoolOptions extends Options {
  /** With `'process'` the project is loaded in a child process, and none of its code runs in this one. */
  isolation?: 'thread' | 'process'
  /** Environment variables for the project. `undefined` removes one. */
  env?: Record<string, string | undefined>
  /** False keeps the host's variables from the project, but for those that programs and browsers are found by. */
  inheritEnv?: boolean
  /** How many runs of each test `result()` keeps. The default is 10, or all if the pool writes reports. */
  keepResults?: number
  /** Cancels `load()`. */
  signal?: AbortSignal
}

/** They may have keys of your own, but none that is a misspelling of one in `PoolOptions`. */
export type CheckedPoolOptions<Given> = Given & Unless<Misspelt<keyof Given, DeclaredKeys<PoolOptions>>>

/** The options of one run call of a pool. */
export interface JobOptions extends RunOptions {
  /** Names the job in events and in file names. It may have letters, digits, `_` and `-`. The default is unique. */
  id?: string
  /** For the whole job, from the start of its first test. Under 1000 is seconds; from 1000 up is milliseconds. */
  timeout?: Duration
  /** The job's output folder, relative to the current one. */
  outputDir?: string
  /** Data that only this job's tests and hooks get from `inject()`. */
  share?: PlainObject
  /** Reports of this job alone. They go to `outputDir`, or else to `jobs/ID` in the project's output folder. */
  reporter?: ReporterChoice
  /** Skip the rest of this job after a failure. The default is the pool's option. */
  bail?: boolean
}

export function checkPoolOptions({ isolation, env, inheritEnv, keepResults, plugins }: PoolOptions): void {
  if (isolation !== undefined && isolation !== 'thread' && isolation !== 'process')
    throw invalidOption('"isolation"', '"thread" or "process"', isolation)
  if (env !== undefined && (typeof env !== 'object' || !env || Array.isArray(env)))
    throw invalidOption('"env"', 'an object of strings', typeof env)
  for (const [name, value] of Object.entries(env ?? {}))
    if (value !== undefined && typeof value !== 'string') throw invalidOption(`"env.${name}"`, 'a string', value)
  if (inheritEnv !== undefined && typeof inheritEnv !== 'boolean')
    throw invalidOption('"inheritEnv"', 'true or false', inheritEnv)
  if (keepResults !== undefined && !(keepResults >= 0 && Math.floor(keepResults) === keepResults))
    throw invalidOption('"keepResults"', 'a whole number from 0 up, or Infinity', keepResults)
  for (const plugin of toArray(plugins)) {
    if (typeof plugin === 'string') continue
    throw new RunthroughError(`Plugin "${plugin?.name}" is an object, so it cannot be sent to the pool's workers.`, {
      code: 'NOT_CLONEABLE',
      hint: "Put it in a file and name that: override: { plugins: { own: { enabled: true, require: './own.js' } } }. To listen in the host, use pool.on().",
    })
  }
}

/** Such ids sort by time. */
export const newJobId = (): string => `${realClock.dateNow().toString(36)}-${randomBytes(4).toString('hex')}`

export type CheckedJob = Omit<Job, 'signal' | 'allowEmpty' | 'onSelected'> & { timeout: Limit | undefined }

export function readJob(given: Selection & JobOptions): CheckedJob {
  const { signal: _, exitCode: __, id = newJobId(), timeout, outputDir, share, reporter, bail, ...request } = given
  checkSelection(request, ['id', 'timeout', 'outputDir', 'share', 'reporter', 'bail'])
  if (typeof id !== 'string' || !/^[\w-]{1,64}$/.test(id))
    throw invalidOption('"id"', 'up to 64 letters, digits, "_" and "-"', id)
  if (outputDir !== undefined && (typeof outputDir !== 'string' || !outputDir))
    throw invalidOption('"outputDir"', 'the path of a folder', outputDir)
  if (share !== undefined && !isPlainObject(share)) throw invalidOption('"share"', 'an object', share)
  return {
    id,
    request,
    timeout: timeout === undefined ? undefined : readLimit(timeout, "The job's timeout", 'mixed'),
    outputDir: outputDir && resolve(outputDir),
    share: share && packWhole(share, 'the option "share"'),
    reporter,
    bail,
  }
}
