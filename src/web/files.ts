import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { basename, dirname, extname, relative } from 'node:path'
import { isInside } from '../kernel/public.js'

/** Whether `path` is somewhere below `folder`. */
export function isBelow(folder: string, path: string): boolean {
  return isInside(folder, path) && relative(folder, path) !== ''
}

export async function saveFile(path: string, content: Uint8Array): Promise<void> {
  await mkdir(dirname(path), { recursive: true })
  await writeFile(path, content)
}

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
export async function fileData(path: string): Promise<{ name: string; type: string; base64: string }> {
  const type = MEDIA_TYPES[extname(path).slice(1).toLowerCase()] ?? 'application/octet-stream'
  return { name: basename(path), type, base64: await readFile(path, 'base64') }
}
