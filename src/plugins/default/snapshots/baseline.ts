// One check's dealings with its baseline: reading it, replacing it, and leaving what `accept` needs.
import { readFileSync } from 'node:fs'
import {
  AssertionFailure,
  codeOf,
  type Kernel,
  portablePath,
  RunthroughError,
  saveFile,
  type Test,
  toError,
} from '../../../kernel/public.js'
import { attach } from '../../../reporters/attach.js'
import type { SnapshotRecord } from './types.js'

/** What a check saw in place of its baseline. */
export interface Mismatch {
  actual: Uint8Array | string
  difference?: Uint8Array | undefined
  /** The failure, if there was a baseline to compare with. */
  failure?: RunthroughError | undefined
}

/** The attempt that wrote each baseline in a kernel's current run. */
export type Writers = Map<string, { uid: string | undefined; attempt: number | undefined }>

const recordsOf = (test: Test) => (test.records.snapshots ?? []) as SnapshotRecord[]

export class Baseline<Content> {
  /** Undefined if the file is missing or corrupt. */
  readonly content: Content | undefined
  readonly #bytes: Buffer | undefined
  readonly #corrupt: RunthroughError | undefined
  /** The path as messages and records have it. */
  readonly shown: string

  constructor(
    private readonly kernel: Kernel,
    private readonly writers: Writers,
    private readonly file: Pick<SnapshotRecord, 'kind' | 'name'> & { path: string },
    parse: (bytes: Buffer) => Content,
  ) {
    this.shown = portablePath(kernel.root, file.path)
    try {
      this.#bytes = readFileSync(file.path)
      this.content = parse(this.#bytes)
    } catch (cause) {
      if (codeOf(cause) === 'ENOENT') return
      const isPointer = this.#bytes?.toString('latin1', 0, 40).includes('git-lfs')
      this.#corrupt = new RunthroughError(`The baseline ${this.shown} is corrupt. ${toError(cause).message}`, {
        code: 'BASELINE_CORRUPT',
        hint: isPointer
          ? 'It is a Git LFS pointer: run "git lfs pull".'
          : 'Restore the file, or replace it with "runthrough accept".',
        cause,
      })
    }
  }

  /** A later match, as in `retryTo`, takes back what an earlier try left to accept. */
  matched(): void {
    const test = this.kernel.store.currentTest
    if (test?.records.snapshots) test.records.snapshots = recordsOf(test).filter(it => it.baseline !== this.shown)
  }

  /** Replaces the baseline if the run is to do that. Otherwise throws the check's failure. */
  mismatched(mismatch: Mismatch): void {
    const { opts, store, output } = this.kernel
    const test = store.currentTest
    const writer = this.writers.get(this.file.path)
    // A second check that replaced the baseline again would leave a green run that the next run cannot repeat.
    const isTaken = writer && (writer.uid !== test?.uid || writer.attempt === test?.retryNum)
    if (opts.updateSnapshots && !isTaken) {
      saveFile(this.file.path, mismatch.actual)
      this.writers.set(this.file.path, { uid: test?.uid, attempt: test?.retryNum })
      const note = `${this.#bytes ? 'Replaced' : 'Wrote'} the baseline ${this.shown}`
      test?.addNote('snapshot', note)
      output.print(`    ${note}`)
      return
    }
    if (test) this.#record(test, mismatch)
    const failure =
      this.#corrupt ??
      mismatch.failure ??
      new AssertionFailure(`There is no baseline ${this.shown}.`, { code: 'BASELINE_MISSING' })
    if (opts.updateSnapshots)
      failure.hint = 'Another check wrote this baseline in the same run. Give each check a name of its own.'
    const command = test ? '"runthrough accept"' : 'with --update-snapshots'
    failure.hint ??= `If the page is right, run ${command} to make it the baseline.`
    throw failure
  }

  #record(test: Test, { actual, difference }: Mismatch): void {
    const { kind, name } = this.file
    const save = (role: string, body: Uint8Array | string): string => {
      attach(`${name} (${role})`, body, kind === 'aria' ? 'text/plain' : 'image/png')
      return Object.keys(test.artifacts).at(-1) ?? ''
    }
    if (this.#bytes && this.content) save('expected', this.#bytes)
    const keys = { actual: save('actual', actual), difference: difference && save('difference', difference) }
    this.matched()
    test.records.snapshots = [...recordsOf(test), { kind, name, baseline: this.shown, ...keys }]
  }
}
