import { isAbsolute, relative, sep } from 'node:path'

/** Whether `path` is `folder` or lies below it. Links are not followed. */
export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path)
  return way.split(sep)[0] !== '..' && !isAbsolute(way)
}

/** The way from a folder to a path, with `/` on every system. */
export function portablePath(from: string, to: string): string {
  return relative(from, to).split(sep).join('/')
}
