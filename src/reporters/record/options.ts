import { join } from 'node:path'
import { isPlainObject, type Kernel, RunthroughError, readOptions } from '../../kernel/public.js'

/** Which attempts are traced. `retain-on-failure`, or `on-failure`, traces all and keeps those that failed. True means `on`. */
export type TraceMode = boolean | 'on' | 'off' | 'retain-on-failure' | 'on-failure' | 'on-first-retry'

/** The config's `trace`, in its long form. */
export interface TraceOptions {
  /** `--trace` overrides it. Default: `on`. */
  mode?: TraceMode
  /** Also takes a picture after each step. Default: false. */
  screenshots?: boolean
  /** How much of a request's or a response's body is kept, in characters. Default: 100,000. */
  maxBodySize?: number
  /** The size of one attempt's snapshots, resources and bodies together, in bytes. Default: 100,000,000. */
  maxSize?: number
}

export interface RecordSettings extends Required<Omit<TraceOptions, 'mode'>> {
  mode: 'on' | 'off' | 'retain-on-failure' | 'on-first-retry'
  /** Where the record's files go. */
  readonly folder: string
  fullPage: boolean
  /** Names of steps to take no picture after. */
  ignoreSteps: (string | RegExp)[]
}

export const TRACE_MODES = ['on', 'off', 'retain-on-failure', 'on-failure', 'on-first-retry']
const ALIASES: Record<string, string> = { true: 'on', false: 'off', 'on-failure': 'retain-on-failure' }
const DEFAULTS = { screenshots: false, maxBodySize: 100_000, maxSize: 100_000_000 }

/** What the `stepByStepReport` plugin has asked for. */
export const presets = new WeakMap<Kernel, Partial<RecordSettings>>()

export function settingsOf(kernel: Kernel): RecordSettings {
  const { config, opts } = kernel
  const preset = presets.get(kernel)
  const { mode: configured, ...given } = isPlainObject(config.trace)
    ? { mode: 'on', ...config.trace }
    : { mode: config.trace }
  const mode = String(opts.trace ?? configured ?? preset?.mode ?? 'off')
  if (!TRACE_MODES.includes(ALIASES[mode] ?? mode)) {
    throw new RunthroughError(`"${mode}" is not a way to trace.`, {
      code: opts.trace === undefined ? 'INVALID_CONFIG' : 'INVALID_FLAG',
      hint: 'Use on, off, retain-on-failure or on-first-retry.',
    })
  }
  const options = readOptions('trace', given, DEFAULTS)
  for (const key of ['maxBodySize', 'maxSize'] as const) {
    if (!(options[key] >= 0))
      throw kernel.configError(`trace.${key} must be a number from 0 up, not ${options[key]}.`, {
        code: 'INVALID_CONFIG',
      })
  }
  return {
    fullPage: false,
    ignoreSteps: [],
    ...options,
    ...preset,
    mode: (ALIASES[mode] ?? mode) as RecordSettings['mode'],
    // Each job of a pool may have an output folder of its own.
    get folder() {
      return preset?.folder ?? join(kernel.outputDir, 'trace')
    },
  }
}
