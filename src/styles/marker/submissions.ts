import { realpathSync, statSync } from 'node:fs'
import { basename, dirname, relative, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { findFiles, RunthroughError, toArray } from '../../kernel/public.js'
import { readOrigin } from './settings.js'

const PAGE_FILE = /\.(x?html?|svg)$/i

export interface Submission {
  name: string
  /** A URL, or the absolute path of a file or a folder. */
  page: string
  /** For local work: the real path of the folder to serve, and the file in it to open. */
  local?: { root: string; entry: string }
}

const isUrl = (page: string): boolean => /^https?:\/\//i.test(page)
const statOf = (path: string) => statSync(path, { throwIfNoEntry: false })

/** Whether the pages were given as a list or a glob pattern, however many submissions that matches. */
export function isBatch(pages: string | readonly string[], cwd: string): boolean {
  const [first = '', ...more] = toArray(pages)
  return more.length > 0 || !(isUrl(first) || first.startsWith('file:') || statOf(resolve(cwd, first)))
}

function expand(pattern: string, cwd: string): string[] {
  if (isUrl(pattern)) return [readOrigin('page', pattern).href]
  const path = pattern.startsWith('file:') ? fileURLToPath(pattern) : resolve(cwd, pattern)
  if (statOf(path)) return [path]
  const matches = findFiles(pattern, cwd, { folders: true }).filter(
    match => statOf(match)?.isDirectory() || (PAGE_FILE.test(match) && !pattern.endsWith('/')),
  )
  if (matches.length > 0) return matches.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
  throw new RunthroughError(`There is no page at ${path}.`, {
    code: 'NO_PAGE',
    hint: 'Give an HTML file, a folder with an index.html, an address, or a glob pattern for several.',
  })
}

/** Each path without the folders that all of them start with, and the names that all of them end with. */
function shortNames(paths: string[]): string[] {
  const parts = paths.map(path => path.split(sep))
  const allShare = (at: 0 | -1) => parts.every(each => each.length > 1 && each.at(at) === parts[0]?.at(at))
  while (parts.length > 1 && allShare(0)) for (const each of parts) each.shift()
  while (parts.length > 1 && allShare(-1)) for (const each of parts) each.pop()
  return parts.map(each => each.join('/'))
}

/** The submissions that files, folders, URLs and glob patterns mean. */
export function findSubmissions(patterns: string | readonly string[], cwd: string): Submission[] {
  const pages = [...new Set(toArray(patterns).flatMap(pattern => expand(pattern, cwd)))]
  const paths = pages.filter(page => !isUrl(page))
  const names = shortNames(paths.map(path => relative(cwd, path) || basename(path)))
  return pages.map(page => {
    if (isUrl(page)) return { name: page, page }
    const isFolder = statOf(page)?.isDirectory()
    const local = {
      root: realpathSync(isFolder ? page : dirname(page)),
      entry: isFolder ? 'index.html' : basename(page),
    }
    return { name: names[paths.indexOf(page)] as string, page, local }
  })
}

/** The real paths of the other submissions, which a page that shares their folder must not read. */
export function otherSubmissionPaths(submission: Submission, all: readonly Submission[]): string[] {
  return all.flatMap(({ local }) => {
    if (!local || local === submission.local) return []
    return local.root === submission.local?.root ? resolve(local.root, local.entry) : local.root
  })
}
