import { resolve } from 'node:path'
import { diffArrays } from 'diff'
import { createFailure, maskSecretLiterals, portablePath, readTextLossy, toError } from '../../../entries/plugin.js'
import type { Codecept, FailureData, ReportedFailure } from '../../../index.js'
import type { Place } from '../state.js'

const MAX_SOURCE_LENGTH = 2 ** 20

/** The project's source files, as the page sees them: by relative paths, and with secrets masked. */
export class Sources {
  /** Unset while the project does not load. */
  codecept: Codecept | undefined
  /** The lines of each file that has a breakpoint, as they were when it was set or last moved. */
  #lines = new Map<string, string[]>()

  constructor(private readonly folder: string) {}

  get root(): string {
    return this.codecept?.root ?? this.folder
  }

  mask(text: string): string {
    const masked = maskSecretLiterals(text)
    return this.codecept?.secrets.mask(masked) ?? masked
  }

  relative(path: string): string {
    return portablePath(this.root, resolve(this.root, path))
  }

  placeOf<Location extends Place>(location: Location | undefined): Location | undefined {
    return location && { ...location, file: this.relative(location.file) }
  }

  read(file: string): string {
    const text = readTextLossy(resolve(this.root, file))
    if (text === undefined) throw new Error(`${file} cannot be read. It may have been removed.`)
    if (text.length > MAX_SOURCE_LENGTH) throw new Error(`${file} is too long to show: the limit is 1 MB.`)
    return this.mask(text)
  }

  failureOf(error: unknown): FailureData {
    const create = (): FailureData => createFailure(toError(error))
    return this.codecept?.inScope(create) ?? create()
  }

  /** A failure that has no record, in the form that the viewer shows. */
  describe({ message, ...failure }: Pick<FailureData, 'message'> & Partial<FailureData>): ReportedFailure {
    const { name = 'Error', code, source, hint, details = [], location } = failure
    return { name, message, code, source, hint, details, location: this.placeOf(location), stack: [] }
  }

  /** Notes the files as they are now, for `move`. */
  remember(breakpoints: Place[]): void {
    const files = new Set(breakpoints.map(({ file }) => file))
    this.#lines = new Map([...files].map(file => [file, this.#lines.get(file) ?? this.#linesOf(file)]))
  }

  /** Keeps each breakpoint on its code when lines above it are added or removed, as an editor does. */
  move(breakpoints: Place[]): Place[] {
    return [...this.#lines].flatMap(([file, before]) => {
      const after = this.#linesOf(file)
      // An editor may empty a file before it writes it.
      if (after.length > 1) this.#lines.set(file, after)
      const newLineOf = after.length > 1 ? mapLines(before, after) : (line: number) => line
      const lines = breakpoints.filter(each => each.file === file).map(({ line }) => newLineOf(line))
      return [...new Set(lines)].map(line => ({ file, line }))
    })
  }

  #linesOf(file: string): string[] {
    return (readTextLossy(resolve(this.root, file)) ?? '').split('\n').map(line => line.trim())
  }
}

/** A line that was rewritten or removed maps to what stands in its place. */
function mapLines(before: string[], after: string[]): (line: number) => number {
  const map: number[] = []
  let next = 1
  const changes = diffArrays(before, after, { maxEditLength: 1000 }) ?? []
  for (const [index, { added, removed, count }] of changes.entries()) {
    const following = changes[index + 1]
    const room = removed ? (following?.added ? following.count : 1) : count
    if (!added) for (let offset = 0; offset < count; offset++) map.push(next + Math.min(offset, room - 1))
    if (!removed) next += count
  }
  return line => map[line - 1] ?? line
}
