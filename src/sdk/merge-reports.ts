import { resolve } from 'node:path'
import { invalidArgument } from '../base/errors.js'
import { type PlainObject, toArray } from '../base/objects.js'
import { didYouMean } from '../base/suggest.js'
import type { Config } from '../kernel/config.js'
import type { ReporterChoice } from '../reporters/registry.js'
import type { Report } from '../reporters/types.js'
import { Codecept } from './codecept.js'

/** A JSON report, or a folder to look for them in. `profile` tells its tests from the same tests in other reports. */
export type ReportSource = string | { path: string; profile: string }

/** The options of `mergeReports()`. */
export interface MergeOptions {
  /** The reports to write. Without this or a `config` that names some, no file is written. */
  reporter?: ReporterChoice
  reporterOptions?: string | PlainObject
  /** The folder to write them in. The default is the config's output folder, or `./output`. */
  output?: string
  /** A config file or its folder, for its reporters and the plugins that register them. */
  config?: string
}

const KEYS = ['reporter', 'reporterOptions', 'output', 'config']

/**
 * Joins the JSON reports of shards and profiles, as `merge-reports` does. A missing or doubled part is among the
 * `errors` of the report. It prints nothing, and leaves the exit code alone.
 */
export async function mergeReports(
  sources: ReportSource | readonly ReportSource[],
  options: MergeOptions = {},
): Promise<Report> {
  const list = toArray(sources) as ReportSource[]
  if (list.length === 0 || !list.every(source => typeof (Object(source).path ?? source) === 'string'))
    throw invalidArgument('mergeReports() takes the paths of JSON reports, or of folders that hold them.')
  const unknown = Object.keys(options).find(key => !KEYS.includes(key))
  if (unknown) {
    const message = `mergeReports() has no option "${unknown}".${didYouMean(unknown, KEYS)}`
    throw invalidArgument(message, `Its options are ${KEYS.join(', ')}.`)
  }
  const { config, output, ...reporting } = options
  const override = output === undefined ? {} : { output: resolve(output) }
  // As a dry run, the project starts no helper or server, and does not empty its output folder.
  const kernel = new Codecept<Config>({}, { ...reporting, override, dryRun: true, silent: true, preload: false })
  try {
    if (config !== undefined) await kernel.loadConfig(config)
    await kernel.init()
    const { writeMerged } = await import('./write-merged.js')
    const report = await kernel.inScope(() => writeMerged(kernel, list))
    const [failure] = kernel.container.result().errors
    if (failure) throw failure.error
    return report
  } finally {
    await kernel.dispose()
  }
}
