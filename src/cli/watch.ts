import { setMaxListeners } from 'node:events'
import { codeOf, orUndefined } from '../base/errors.js'
import { type Codecept, ProjectWatcher, type Result, type RunTarget } from '../index.js'
import { shortPath } from '../reporters/format-failure.js'
import { printError, withInterrupt } from './process.js'
import { type Flags, loadProject } from './project.js'
import { selectionOf } from './selection.js'

type Action = 'all' | 'failed' | 'quit'
const KEYS: Record<string, Action> = {
  '\r': 'all',
  '\n': 'all',
  a: 'all',
  f: 'failed',
  q: 'quit',
  '\x03': 'quit',
  '\x04': 'quit',
}

/** `run --watch`. The exit code is that of the last run. */
export function watch(files: string[], flags: Flags): Promise<void> {
  return withInterrupt(signal => new Watch(files, { ...flags, exitCode: false }, signal).run())
}

class Watch {
  readonly #watcher = new ProjectWatcher(() => this.#wake?.())
  #wake: ((action?: Action) => void) | undefined
  /** Unset while the project does not load. */
  #codecept: Codecept | undefined
  #result: Result | undefined
  /** The target of the last run, if that could not start, as after a syntax error. */
  #failedTarget: RunTarget | undefined

  constructor(
    private readonly files: string[],
    private readonly flags: Flags,
    private readonly signal: AbortSignal,
  ) {}

  async run(): Promise<void> {
    // Each restart adds a listener to it.
    setMaxListeners(0, this.signal)
    try {
      await this.#start()
      await this.#run(selectionOf(this.files))
      for (let action = await this.#next(); action !== 'quit'; action = await this.#next()) {
        await this.#handle(action).catch(error => {
          this.#failed(error, selectionOf(this.files))
          this.#printWaiting()
        })
      }
    } finally {
      this.#watcher.close()
      await this.#codecept?.dispose()
    }
    process.exitCode = this.#failedTarget || this.#result?.hasFailed ? 1 : 0
  }

  async #start(): Promise<void> {
    const old = this.#codecept
    this.#codecept = undefined
    await old?.dispose()
    const codecept = await loadProject(this.flags, this.signal)
    this.#watcher.track(codecept, [])
    await codecept.bootstrap().catch(async error => {
      await codecept.dispose()
      throw error
    })
    this.#codecept = codecept
  }

  async #handle(action: Action | undefined): Promise<void> {
    const { sources, needsRestart, affects } = this.#watcher.takeChanges()
    const everything = selectionOf(this.files)
    const codecept = this.#codecept
    if (!codecept || needsRestart) {
      if (!action && sources.length === 0) return
      console.log('\nStarting again, since the set-up has changed.')
      await this.#start()
      return this.#run(everything)
    }
    await codecept.refresh()
    const failed = this.#result?.failedTests.map(({ file, line }) => (line ? `${file}:${line}` : file)) ?? []
    if (action === 'all') return this.#run(everything)
    if (action === 'failed') return failed.length > 0 ? this.#run({ file: failed }) : console.log('No test has failed.')

    const known = this.#testFiles(codecept)
    const toRun = known.filter(affects)
    // The file at fault may be one that never loaded, and so is in no test's imports.
    const retry = sources.length > 0 ? this.#failedTarget : undefined
    if (toRun.length === 0 && !retry) return
    const shown = (sources.length > 0 ? sources : toRun).map(path => shortPath(path, codecept.root))
    console.log(`\nChanged: ${shown.slice(0, 5).join(', ')}${shown.length > 5 ? ', …' : ''}`)
    const locations = toRun.flatMap(file => this.#locationsIn(codecept, file))
    const before = (retry as { file?: string[] } | undefined)?.file
    return this.#run(
      retry && !before
        ? retry
        : { file: [...locations, ...(before ?? []).filter(location => known.some(file => location.startsWith(file)))] },
    )
  }

  async #run(target: RunTarget): Promise<void> {
    const codecept = this.#codecept as Codecept
    // Reports are of the last run alone, and memory does not grow.
    codecept.container.result().reset()
    try {
      this.#result = await codecept.run(target, { signal: this.signal })
      this.#failedTarget = undefined
    } catch (error) {
      if (codeOf(error) !== 'NO_TESTS' || !this.#result) this.#failed(error, target)
      else console.log('No selected test is affected.')
    }
    this.#watcher.track(codecept, this.#testFiles(codecept))
    this.#printWaiting()
  }

  #failed(error: unknown, target: RunTarget): void {
    printError(error, this.flags.verbose)
    this.#failedTarget = target
  }

  #printWaiting(): void {
    const keys = process.stdin.isTTY ? ' Press Enter to run all tests, f for the failed ones, q to quit.' : ''
    if (!this.signal.aborted) console.log(`\nWaiting for changes.${keys}`)
  }

  #testFiles(codecept: Codecept): string[] {
    if (this.files.length > 0) return this.files.flatMap(name => filesNamed(codecept, name))
    return codecept.inScope(() => codecept.runner.files.orDefault())
  }

  /** A file that the command line named with lines keeps them. */
  #locationsIn(codecept: Codecept, file: string): string[] {
    const names = this.files.filter(name => filesNamed(codecept, name).includes(file))
    return names.length > 0 ? names.map(name => file + (LINE.exec(name)?.[0] ?? '')) : [file]
  }

  /** Waits for a change or a key. Keys are read only now, since a test may pause and need the terminal. */
  async #next(): Promise<Action | undefined> {
    const { signal } = this
    const { stdin } = process
    if (signal.aborted) return 'quit'
    if (this.#watcher.hasChanges) return undefined
    const onAbort = (): void => this.#wake?.('quit')
    const onKey = (data: Buffer): void => {
      const action = KEYS[data.toString().charAt(0)]
      if (action) this.#wake?.(action)
    }
    signal.addEventListener('abort', onAbort)
    if (stdin.isTTY) stdin.setRawMode(true).on('data', onKey).resume()
    const action = await new Promise<Action | undefined>(resolve => {
      this.#wake = resolve
    })
    signal.removeEventListener('abort', onAbort)
    if (stdin.isTTY) stdin.off('data', onKey).setRawMode(false).pause()
    return action
  }
}

const LINE = /(:\d+){1,2}$/

/** The files that a command-line argument matches. There may be none at the moment. */
function filesNamed(codecept: Codecept, name: string): string[] {
  return orUndefined(() => codecept.inScope(() => codecept.runner.files.named(name.replace(LINE, '')))) ?? []
}
