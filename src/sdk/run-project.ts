import { existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { invalidArgument } from '../base/errors.js'
import { saveFile } from '../base/files.js'
import { isInside, portablePath } from '../base/paths.js'
import type { EventArguments, EventName } from '../kernel/bus.js'
import type { Config, Options } from '../kernel/config.js'
import type { Result } from '../model/result.js'
import { Codecept } from './index.js'

/** A project that exists for one run. */
export interface InlineProject {
  /** Pass the plugin or the helper itself, or name an installed package. `tests` defaults to `**\/*_test.*`. */
  config?: Config
  /** Files by their paths in the project. */
  files?: Record<string, string | Uint8Array>
  /** Declares tests with no file, by calling `Feature` and `Scenario`. */
  tests?: () => void
  /** The equivalent of command-line flags, such as `{ steps: true }`. */
  options?: Options
  signal?: AbortSignal
}

/** An event that `runProject` has recorded. */
export interface RecordedEvent {
  name: EventName
  /** The objects themselves, which the run may have changed since. */
  args: unknown[]
}

/** What `runProject` resolves to. */
export interface ProjectRun {
  /** The kernel's whole result, with any failure of its teardown in `errors`. */
  result: Result
  /** Every event in order, a plugin's own too. */
  events: RecordedEvent[]
  /** The arguments of each event of one name. */
  emitted<Name extends EventName>(name: Name): EventArguments<Name>[]
  /** All that was printed or logged. */
  output: string
  /** The files in the output folder, by their paths in it. */
  outputFiles: Record<string, Buffer>
}

/**
 * Runs a project in a temporary folder, from `bootstrap` to `teardown`, and leaves nothing behind. It resolves whether
 * or not tests fail, and rejects if the project does not load.
 */
export async function runProject({ config, files = {}, tests, options, signal }: InlineProject): Promise<ProjectRun> {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'runthrough-project-')))
  try {
    writeProject(root, files)
    const lines: string[] = []
    const codecept = new Codecept({ tests: '**/*_test.*', ...config }, { print: line => lines.push(line), ...options })
    const events = recordEvents(codecept)
    await codecept.init(root)
    try {
      if (tests) codecept.define('inline_test.js', tests)
      await codecept.bootstrap()
      await codecept.run({}, { signal, exitCode: false })
    } finally {
      // Its failures are in the result.
      await codecept.dispose().catch(() => {})
    }
    return {
      result: codecept.container.result(),
      events,
      emitted: name => events.flatMap(event => (event.name === name ? [event.args as never] : [])),
      output: lines.map(line => `${line}\n`).join(''),
      outputFiles: readFolder(codecept.outputDir),
    }
  } finally {
    rmSync(root, { recursive: true, force: true, maxRetries: 3 })
  }
}

function writeProject(root: string, files: NonNullable<InlineProject['files']>): void {
  for (const [name, content] of Object.entries(files)) {
    const path = resolve(root, name)
    if (!isInside(root, path)) {
      throw invalidArgument(
        `The file "${name}" would be outside the project.`,
        'Give each file a relative path with no "..".',
      )
    }
    saveFile(path, content)
  }
  const packages = nearestPackages(process.cwd())
  const link = join(root, 'node_modules')
  if (packages && !existsSync(link)) symlinkSync(packages, link, 'junction')
}

function nearestPackages(folder: string): string | undefined {
  const packages = join(folder, 'node_modules')
  if (existsSync(packages)) return packages
  return dirname(folder) === folder ? undefined : nearestPackages(dirname(folder))
}

function recordEvents({ events: bus }: Codecept): RecordedEvent[] {
  const events: RecordedEvent[] = []
  const emit = bus.emit.bind(bus)
  bus.emit = (name, ...args) => {
    events.push({ name, args })
    return emit(name, ...args)
  }
  return events
}

function readFolder(folder: string): Record<string, Buffer> {
  const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : []
  const paths = entries.filter(entry => entry.isFile()).map(entry => join(entry.parentPath, entry.name))
  return Object.fromEntries(paths.map(path => [portablePath(folder, path), readFileSync(path)]))
}
