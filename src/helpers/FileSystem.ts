import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, isAbsolute, join, parse, resolve, sep } from 'node:path'
import { types } from 'node:util'
import { expectedName, expectedText } from '../assertions/arguments.js'
import { fileEquals, fileIncludes } from '../assertions/factories.js'
import {
  AssertionFailure,
  Helper,
  isInside,
  poll,
  projectFolders,
  RunthroughError,
  type Secret,
  saveFile,
  stepContext,
  warnOfUnknownOptions,
} from '../kernel/public.js'

/** Checks files, such as downloads. Names are relative to the current folder, at first the project's. */
export class FileSystem extends Helper {
  /** The current folder. */
  dir: string
  /** The file that `seeFile` or `waitForFile` last named in this test. */
  file = ''
  readonly #root = projectFolders().root

  constructor(config: Record<string, unknown> = {}) {
    super(config)
    warnOfUnknownOptions('helper FileSystem', config, [])
    this.dir = this.#root
  }

  override _before(): void {
    this.file = ''
  }

  /** Enters a folder, given from the project's folder or as an absolute path. It need not exist yet. */
  amInPath(path: string): void {
    this.dir = locate(this.#root, path)
    this.debugSection('Dir', this.dir)
  }

  writeToFile(name: string, text: string | Secret | Uint8Array): void {
    const file = locate(this.dir, name)
    saveFile(file, types.isUint8Array(text) ? text : text.toString())
  }

  /** Checks that a file exists, and makes it the one that later steps read. */
  seeFile(name: string): void {
    this.#open(name)
    if (!existsSync(this.file)) throw this.#missing(`File ${name} not found in ${this.dir}`, dirname(this.file))
  }

  /** Like `seeFile`, but waits for the file, and for its folder, for up to `seconds`. */
  async waitForFile(name: string, seconds = 1): Promise<void> {
    const limit = Number(seconds) * 1000
    if (!(limit > 0)) {
      throw new RunthroughError(`Cannot wait ${seconds} seconds for a file.`, {
        code: 'ASSERTION_INPUT',
        hint: 'Pass a number above 0, or use I.seeFile() to look once.',
      })
    }
    const file = this.#open(name)
    stepContext().expectWait(limit)
    // A watcher cannot watch a folder that is not there yet, and misses changes on network and container mounts.
    const exists = () => existsSync(file)
    if (await poll(exists, () => limit)) return
    throw this.#missing(`File ${name} is still not in ${this.dir} after ${seconds} sec`, dirname(file))
  }

  /** Checks that the name of some file in the current folder contains `text`. */
  seeFileNameMatching(text: string): void {
    const part = expectedName(text)
    if (existsSync(this.dir) && this.grabFileNames().some(name => name.includes(part))) return
    throw this.#missing(`No file in ${this.dir} has "${text}" in its name`, this.dir)
  }

  seeInThisFile(text: string | Secret, encoding: BufferEncoding = 'utf8'): void {
    fileIncludes(this.file).assert(text, this.#read(encoding))
  }

  dontSeeInThisFile(text: string | Secret, encoding: BufferEncoding = 'utf8'): void {
    fileIncludes(this.file).negate(text, this.#read(encoding))
  }

  seeFileContentsEqual(text: string | Secret, encoding: BufferEncoding = 'utf8'): void {
    fileEquals(this.file).assert(expectedText(text), this.#read(encoding))
  }

  dontSeeFileContentsEqual(text: string | Secret, encoding: BufferEncoding = 'utf8'): void {
    fileEquals(this.file).negate(expectedText(text), this.#read(encoding))
  }

  /** A relative `reference` is looked for from the working directory, and then from the project's folder. */
  seeFileContentsEqualReferenceFile(
    reference: string,
    encoding: BufferEncoding = 'utf8',
    referenceEncoding: BufferEncoding | '' = '',
  ): void {
    const actual = this.#read(encoding)
    const path = [resolve(reference), resolve(this.#root, reference)].find(existsSync)
    if (!path) throw this.#missing(`Reference file ${reference} not found`, dirname(resolve(this.#root, reference)))
    fileEquals(this.file).assert(readFileSync(path, referenceEncoding || encoding), actual)
    // Bytes that are not text all decode to one replacement character, so two different images could read the same.
    const sameEncoding = !referenceEncoding || referenceEncoding === encoding
    if (sameEncoding && !readFileSync(path).equals(readFileSync(this.file))) {
      throw new AssertionFailure(`expected ${this.file} to have the same bytes as ${path}`)
    }
  }

  /** The names of the files in the current folder, without its subfolders. */
  grabFileNames(): string[] {
    return readdirSync(this.dir, { withFileTypes: true })
      .filter(entry => !entry.isDirectory())
      .map(entry => entry.name)
  }

  #open(name: string): string {
    this.file = locate(this.dir, expectedName(name))
    this.debugSection('File', this.file)
    return this.file
  }

  #read(encoding: BufferEncoding): string {
    if (!this.file) {
      throw new RunthroughError('There is no file to check.', {
        code: 'NO_FILE',
        hint: 'Name one first with I.seeFile() or I.waitForFile(), in the same test.',
      })
    }
    if (!Buffer.isEncoding(encoding)) {
      throw new RunthroughError(`"${encoding}" is not an encoding.`, {
        code: 'ASSERTION_INPUT',
        hint: 'Use one that Node knows, such as utf8, utf16le or latin1.',
      })
    }
    return readFileSync(this.file, encoding)
  }

  #missing(message: string, folder: string): AssertionFailure {
    if (!existsSync(folder)) return new AssertionFailure(message, { hint: `The folder ${folder} does not exist.` })
    const names = readdirSync(folder)
    const lines = names.length > 20 ? [...names.slice(0, 20), `and ${names.length - 20} more`] : names
    return new AssertionFailure(message, {
      details: [{ title: 'In the folder', lines: lines.length ? lines : ['nothing'] }],
    })
  }
}

/**
 * CodeceptJS joins every path to the base, so its users write `/output/downloads` for a folder of the project.
 * So a path counts as absolute only when the folders that exist show that it was meant that way.
 */
function locate(base: string, path: string): string {
  if (!isAbsolute(path)) return join(base, path)
  const absolute = resolve(path)
  if (isInside(base, absolute)) return absolute
  const { root } = parse(absolute)
  if (root !== sep && !/^[\\/][^\\/]/.test(path)) return absolute
  const joined = join(base, path)
  if (existsSync(joined)) return joined
  const [first = '', second] = absolute.slice(root.length).split(sep)
  if (second !== undefined && existsSync(join(root, first, second))) return absolute
  return existsSync(join(root, first)) && !existsSync(join(base, first)) ? absolute : joined
}
