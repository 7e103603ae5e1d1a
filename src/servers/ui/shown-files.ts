import { createHmac, randomBytes } from 'node:crypto'
import { open } from 'node:fs/promises'
import type { ServerResponse } from 'node:http'
import { pipeline } from 'node:stream/promises'
import type { ReportedFile } from '../../index.js'
import { HttpError } from './guard.js'

/**
 * The files that the UI shows, which are all that it serves. A request names no path: each file has a URL that cannot be
 * guessed. That URL has no token in it, so an attachment that is opened in a tab cannot pass the token on.
 */
export class ShownFiles {
  readonly #key = randomBytes(32)
  readonly #files = new Map<string, ReportedFile>()

  /** Returns `data` as JSON, in which the `path` of each `ReportedFile` is its URL. */
  publish(data: unknown): string {
    return JSON.stringify(data, (key, value: unknown) => {
      // A test's `meta` is its author's data, whatever its shape.
      if (key === 'meta') return {}
      if (!isFile(value)) return value
      const hash = createHmac('sha256', this.#key).update(JSON.stringify({ ...value, name: undefined }))
      const path = `/files/${hash.digest('base64url')}`
      this.#files.set(path, value)
      return { ...value, path }
    })
  }

  has(url: string): boolean {
    return this.#files.has(url)
  }

  async send(url: string, response: ServerResponse): Promise<void> {
    const { path = '', contentType = '' } = this.#files.get(url) ?? {}
    const file = await open(path).catch(() => {
      throw new HttpError(404, 'The file is no longer there.')
    })
    const isValid = /^[\w.+-]+\/[\w.+-]+$/.test(contentType)
    const charset = contentType.startsWith('text/') ? '; charset=utf-8' : ''
    response.writeHead(200, { 'content-type': isValid ? contentType + charset : 'application/octet-stream' })
    await pipeline(file.createReadStream(), response)
  }
}

function isFile(value: unknown): value is ReportedFile {
  const { name, path, contentType } = (value ?? {}) as Partial<ReportedFile>
  return [name, path, contentType].every(field => typeof field === 'string')
}
