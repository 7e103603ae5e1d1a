import { mkdirSync, statSync, truncateSync } from 'node:fs'
import { dirname, extname, resolve } from 'node:path'
import { type Kernel, maskSecrets, orUndefined, safeName, type Test } from '../kernel/public.js'
import { GrowingFile, type Section } from './growing-file.js'
import type { Report, Reporter, ReporterContext, ReportStart } from './types.js'

const CONTENT_TYPES: Record<string, string> = {
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.gif': 'image/gif',
  '.webp': 'image/webp',
  '.webm': 'video/webm',
  '.mp4': 'video/mp4',
  '.json': 'application/json',
  '.har': 'application/json',
  '.html': 'text/html',
  '.md': 'text/markdown',
  '.txt': 'text/plain',
  '.log': 'text/plain',
  '.css': 'text/css',
  '.avif': 'image/avif',
  '.woff': 'font/woff',
  '.woff2': 'font/woff2',
  '.ttf': 'font/ttf',
  '.otf': 'font/otf',
  '.csv': 'text/csv',
  '.svg': 'image/svg+xml',
  '.xml': 'application/xml',
  '.pdf': 'application/pdf',
  '.zip': 'application/zip',
}

export function contentTypeOf(path: string): string {
  return CONTENT_TYPES[extname(path).toLowerCase()] ?? 'application/octet-stream'
}

/** The usual extension for a content type, with its dot, or else an empty string. */
export function extensionOf(contentType: string): string {
  const bare = contentType.replace(/\s*;.*/, '').toLowerCase()
  return Object.keys(CONTENT_TYPES).find(extension => CONTENT_TYPES[extension] === bare) ?? ''
}

/** Where a report goes: `output` if that is given, or else `report.EXT`, with the shard in its name. Makes the folder. */
export function reportPath(
  { root, outputDir }: ReporterContext,
  output: string,
  extension: string,
  { shard }: Pick<ReportStart, 'shard'>,
): string {
  const name = `report${shard ? `-${shard.index}-of-${shard.total}` : ''}.${extension}`
  const path = output ? resolve(root, output) : resolve(outputDir, name)
  mkdirSync(dirname(path), { recursive: true })
  return path
}

/** Returns `undefined` if there is no such file. A plugin may have put any string among the artifacts. */
export function sizeOfFile(path: string): number | undefined {
  try {
    const stat = statSync(path)
    return stat.isFile() ? stat.size : undefined
  } catch {
    return undefined
  }
}

/**
 * A reporter that saves one file at the end of each run call. `begin` is called once for each report, and returns the
 * function that lays the report out, which may keep what it has worked out for earlier calls.
 */
export function fileReporter(
  context: ReporterContext,
  output: string,
  extension: string,
  begin: (path: string) => (report: Report) => Section[],
): Reporter {
  let open: { file: GrowingFile; sectionsOf: (report: Report) => Section[] } | undefined
  return {
    start(start) {
      open = undefined
      // If this run is killed, an earlier run's report must not be mistaken for its own.
      const path = reportPath(context, output, extension, start)
      if (sizeOfFile(path)) truncateSync(path)
    },
    end(report) {
      const path = reportPath(context, output, extension, report)
      open ??= { file: new GrowingFile(path), sectionsOf: begin(path) }
      open.file.save(open.sectionsOf(report))
      return path
    },
  }
}

/** Returns `undefined` if the string is not JSON. The type is not checked. */
export function parseJson<T>(json: string): T | undefined {
  return orUndefined(() => JSON.parse(json))
}

/** A title as a part of a file name. A row's values are left out, as one may turn out to be a secret. */
export function fileTitle(title: string, maxLength?: number): string {
  return safeName(maskSecrets(title).replace(/ \| [[{].*$/s, ''), maxLength)
}

/** A file name, without an extension, that only this attempt of this test has. */
export function attemptName({ title, uid, job, retryNum }: Test): string {
  return `${fileTitle(title, 60)}_${uid.slice(0, 8)}${job ? `.${job}` : ''}${retryNum > 0 ? `.attempt_${retryNum + 1}` : ''}`
}

export function shardOf({ opts }: Kernel): ReportStart['shard'] {
  const [, index, total] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(String(opts.shard)) ?? []
  return index ? { index: Number(index), total: Number(total) } : undefined
}
