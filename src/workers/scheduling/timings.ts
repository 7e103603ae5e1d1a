import { orUndefined, RunthroughError, toError } from '../../base/errors.js'
import { saveFile } from '../../base/files.js'
import { isPlainObject } from '../../base/objects.js'
import { readJsonFile } from '../../base/text-files.js'
import type { Test } from '../../model/test.js'

export const TIMINGS_FILE = 'timings.json'
const VERSION = 1
/** The file keeps tests that a run did not select. Past this many, those not seen for longest are forgotten. */
const MAX_TESTS = 100_000

/** How many milliseconds each test took when it last ran. */
export class Timings {
  readonly #known: Map<string, number>
  readonly #average: number

  constructor(entries: Iterable<[string, number]> = []) {
    this.#known = new Map(entries)
    this.#average = Math.round([...this.#known.values()].reduce((sum, ms) => sum + ms, 0) / (this.#known.size || 1))
  }

  /** Reads a timing file, or the JSON report of a run. */
  static read(path: string): Timings {
    try {
      const stored = readJsonFile(path)
      if (stored === undefined) throw new Error('there is no such file')
      const { version, tests } = Object(stored)
      if (version !== VERSION) throw new Error(`its version is ${JSON.stringify(version)}, not ${VERSION}`)
      if (!Array.isArray(tests) && !isPlainObject(tests)) throw new Error('it lists no tests')
      const entries = Array.isArray(tests) ? tests.map(test => [test?.uid, test?.duration]) : Object.entries(tests)
      return new Timings(
        entries.filter((entry): entry is [string, number] => Number.isFinite(entry[1]) && entry[1] >= 0),
      )
    } catch (cause) {
      throw new RunthroughError(
        `The timings in ${path} cannot be read: ${toError(cause).message.replace(/\.$/, '')}.`,
        {
          code: 'INVALID_TIMINGS',
          hint: 'Every shard needs the same file, or the shards would overlap. Provide it, or leave out --timings.',
        },
      )
    }
  }

  /** For scheduling alone, where a bad file only costs speed. */
  static readOrEmpty(path: string): Timings {
    return orUndefined(() => Timings.read(path)) ?? new Timings()
  }

  /** A test that is not known counts as average. */
  of(uid: string): number {
    return this.#known.get(uid) ?? this.#average
  }

  /** Records the tests that ran, and writes the file if it can. */
  save(path: string, tests: Test[]): void {
    for (const { uid, startedAt, duration, failure } of tests) {
      if (!startedAt || failure?.code === 'CANCELLED') continue
      this.#known.delete(uid)
      this.#known.set(uid, duration)
    }
    try {
      const kept = Object.fromEntries([...this.#known].slice(-MAX_TESTS))
      saveFile(path, JSON.stringify({ version: VERSION, tests: kept }))
    } catch {
      // The next run is then only slower.
    }
  }
}
