import { readFileSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { orUndefined, portablePath, shortHash } from '../../kernel/public.js'
import { sizeOfFile } from '../files.js'
import { mapFiles } from '../report-queries.js'
import type { ReportedFile, ReportedTest } from '../types.js'
import type { PageFile, PageTest } from './data.js'

const MAX_FILE_BYTES = 10_000_000
/** Past this many bytes, after compression, files are linked to, so that a browser can still open the page. */
const MAX_EMBEDDED_BYTES = 200_000_000
const MIN_COMPRESSED_BYTES = 2000

/** The page parses this much JSON of whole tests as it opens. Other tests are in batches, which it reads on demand. */
const MAX_INLINE_LENGTH = 2_000_000
const BATCH_LENGTH = 1_000_000
/** A summary is about this long, so a shorter test gains nothing from a batch. */
const SUMMARY_LENGTH = 500

/** JSON that cannot end the script element that holds it. */
export const toJson = (data: object): string => JSON.stringify(data).replaceAll('<', '\\u003c')

const hasFailure = ({ status }: ReportedTest): boolean => status === 'failed' || status === 'flaky'
const isText = (contentType: string): boolean => /^text\/|json\b/.test(contentType)

/** A trace has megabytes for each test. The default level takes over twice as long, to save a seventh of the size. */
const compress = (content: Buffer | string): Buffer => gzipSync(content, { level: 3 })

function element(id: string, content: Buffer | undefined, isCompressed: boolean): string {
  const base64 = content?.toString('base64') ?? ''
  return `<script type="text/plain" id="${id}"${isCompressed ? ' data-gzip' : ''}>${base64}</script>\n`
}

/** Decides how tests and their files go into the page. Equal content goes in once. */
export class Embedder {
  /** Each renders an element that holds a file or a batch of tests. */
  readonly elements: (() => string)[] = []
  readonly #rows = new WeakMap<ReportedTest, string>()
  readonly #idsByHash = new Map<string, string>()
  readonly #missing = new Set<string>()
  #inlineLength = 0
  #bytes = 0
  #bytesOfFailures = 0

  constructor(
    private readonly folder: string,
    private readonly withFiles: boolean,
  ) {}

  get missingFiles(): number {
    return this.#missing.size
  }

  /** Takes in the tests that are new. Failures come first, in case not all fit. */
  add(tests: ReportedTest[]): void {
    const added = tests.filter(test => !this.#rows.has(test))
    // Not kept, as a later run call may write another picture to the same path.
    const places = new Map<string, Pick<PageFile, 'path' | 'missing'>>()
    let batch = new Map<ReportedTest, string>()
    let batchLength = 0
    for (const test of [...added.filter(hasFailure), ...added.filter(test => !hasFailure(test))]) {
      const resources = new Set(test.attempts.flatMap(attempt => attempt.resources ?? []))
      const inPage = mapFiles(test, file => {
        if (!places.has(file.path)) places.set(file.path, this.#place(file, resources.has(file), hasFailure(test)))
        return { ...file, ...places.get(file.path) }
      })
      const json = toJson(inPage)
      if (json.length < SUMMARY_LENGTH || this.#inlineLength + json.length < MAX_INLINE_LENGTH) {
        this.#inlineLength += json.length
        this.#rows.set(test, json)
        continue
      }
      batch.set(test, json)
      batchLength += json.length
      if (batchLength < BATCH_LENGTH) continue
      this.#addBatch(batch)
      batch = new Map()
      batchLength = 0
    }
    if (batch.size > 0) this.#addBatch(batch)
  }

  /** The JSON of a `PageTest`, for a test that was added. */
  rowOf(test: ReportedTest): string {
    return this.#rows.get(test) as string
  }

  #addBatch(batch: Map<ReportedTest, string>): void {
    const id = `batch-${this.elements.length}`
    const content = compress(`[${[...batch.values()].join(',')}]`)
    this.elements.push(() => element(id, content, true))
    for (const [index, test] of [...batch.keys()].entries())
      this.#rows.set(test, toJson(summaryOf(test, [`#${id}`, index])))
  }

  #place(
    { path, contentType }: ReportedFile,
    isResource: boolean,
    isOfFailure: boolean,
  ): Pick<PageFile, 'path' | 'missing'> {
    const link = { path: `./${portablePath(this.folder, path)}` }
    if (!this.withFiles) return link
    const size = sizeOfFile(path)
    if (size === undefined) {
      this.#missing.add(path)
      return { ...link, missing: true }
    }
    const isShown = isResource || isText(contentType) || contentType.startsWith('image/')
    const isCompressed = isText(contentType) && size > MIN_COMPRESSED_BYTES
    const id = isShown && size < MAX_FILE_BYTES && this.#embed(path, isCompressed, isOfFailure)
    return id ? { path: `#${id}` } : link
  }

  /** Returns the id of the file's element, unless there is no room. Tests that passed never take a failure's room. */
  #embed(path: string, isCompressed: boolean, isOfFailure: boolean): string | undefined {
    const read = (): Buffer | undefined => orUndefined(() => readFileSync(path))
    const content = read()
    if (!content) return undefined
    const hashOf = (bytes: Buffer): string => `${shortHash(bytes, 32)} ${isCompressed}`
    const hash = hashOf(content)
    if (this.#idsByHash.has(hash)) return this.#idsByHash.get(hash)
    let compressed = isCompressed ? compress(content) : undefined
    const { length } = compressed ?? content
    const room = MAX_EMBEDDED_BYTES - (isOfFailure ? this.#bytesOfFailures : this.#bytes)
    if (length > room) return undefined
    this.#bytes += length
    if (isOfFailure) this.#bytesOfFailures += length

    const id = `file-${this.elements.length}`
    this.#idsByHash.set(hash, id)
    // Content is not held once it is written. If the page is written anew, a file that has changed is another file.
    const readAgain = (): Buffer | undefined => {
      const bytes = read()
      return bytes && hashOf(bytes) === hash ? (isCompressed ? compress(bytes) : bytes) : undefined
    }
    this.elements.push(() => {
      const stored = compressed ?? readAgain()
      compressed = undefined
      return element(id, stored, isCompressed && stored !== undefined)
    })
    return id
  }
}

function summaryOf(test: ReportedTest, batch: PageTest['batch']): PageTest {
  const attempts = test.attempts.map(({ startedAt, duration, failure }) => ({
    startedAt,
    duration,
    failure: failure && { name: failure.name, message: failure.message.slice(0, 200), details: [], stack: [] },
    steps: [],
    attachments: [],
    console: [],
    requests: [],
  }))
  return { ...test, output: undefined, meta: {}, notes: [], attempts, batch }
}
