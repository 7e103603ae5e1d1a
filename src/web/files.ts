import { randomUUID } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import { basename, extname, relative } from 'node:path'
import { isInside, maskSecrets, safeName } from '../kernel/public.js'
import type { FileData } from './protocol/messages.js'

/** Whether `path` is somewhere below `folder`. */
export function isBelow(folder: string, path: string): boolean {
  return isInside(folder, path) && relative(folder, path) !== ''
}

/** A unique file name, without an extension, for a trace or a video of the test with this title. */
export const artifactName = (title: string): string => `${randomUUID()}_${safeName(maskSecrets(title))}`

const MEDIA_TYPES: Record<string, string> = {
  ...Object.fromEntries(['png', 'jpeg', 'gif', 'webp', 'avif', 'bmp'].map(name => [name, `image/${name}`])),
  ...Object.fromEntries(['csv', 'html', 'css', 'xml'].map(name => [name, `text/${name}`])),
  ...Object.fromEntries(['pdf', 'json', 'zip'].map(name => [name, `application/${name}`])),
  jpg: 'image/jpeg',
  svg: 'image/svg+xml',
  txt: 'text/plain',
  mp3: 'audio/mpeg',
  mp4: 'video/mp4',
}

/** A file as data from which a page can make a `File`. */
export async function fileData(path: string): Promise<FileData> {
  const type = MEDIA_TYPES[extname(path).slice(1).toLowerCase()] ?? 'application/octet-stream'
  return { name: basename(path), type, base64: await readFile(path, 'base64') }
}
