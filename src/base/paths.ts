import { isAbsolute, relative, sep } from 'node:path'

/** Whether `path` is `folder` or lies below it. Links are not followed. */
export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
}

/** The relative path from a folder to a path, with `/` on every system. */
export function portablePath(from: string, to: string): string {
  return relative(from, to).split(sep).join('/')
}

/** Any text as one part of a file name that every system takes, of at most `bytes` bytes. */
export function safeName(text: string, bytes = 100): string {
  let name = ''
  for (const char of text.replace(/[\s/\\:*?"<>|%#\p{C}]/gu, '_').replace(/^\.+|\.+$/g, '')) {
    if (Buffer.byteLength(name + char) > bytes) break
    name += char
  }
  // Windows takes these for devices, whatever the extension.
  return name.replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, '$1_') || '_'
}
