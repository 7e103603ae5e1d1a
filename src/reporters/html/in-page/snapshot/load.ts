import type { ReportedFile, ReportedSnapshot, SnapshotNode } from '../../../types.js'
import type { FileSource } from '../components/files.js'
import { type Resources, urlsIn, walk } from './inert.js'

export interface LoadedSnapshot {
  root: SnapshotNode
  resources: Resources
  /** How many of its stored resources could not be read. */
  unread: number
}

const MAX_CACHED = 500
/** The steps of a test share most resources. A file is named after its content, so its path is a safe key. */
const cache = new Map<string, Promise<string>>()

function toDataUrl(blob: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result as string)
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}

function read(files: FileSource, file: ReportedFile, as: 'text' | 'url'): Promise<string> {
  const key = `${as} ${file.contentType} ${file.path}`
  const convert = (blob: Blob): Promise<string> =>
    as === 'text' ? blob.text() : toDataUrl(new Blob([blob], { type: file.contentType }))
  const content = cache.get(key) ?? files.read(file).then(convert)
  cache.delete(key)
  cache.set(key, content)
  if (cache.size > MAX_CACHED) cache.delete(cache.keys().next().value as string)
  content.catch(() => cache.delete(key))
  return content
}

/** Reads a snapshot's DOM, and those of the attempt's resources that it names. */
export async function loadSnapshot(
  { dom }: ReportedSnapshot,
  stored: ReportedFile[],
  files: FileSource,
): Promise<LoadedSnapshot> {
  const root: SnapshotNode = JSON.parse(await (await files.read(dom)).text())
  const byName = new Map(stored.map(file => [file.name, file]))
  let unread = 0
  const readAll = async (names: string[], as: 'text' | 'url'): Promise<Map<string, string>> => {
    const contents = new Map<string, string>()
    const reading = [...new Set(names)].map(async name => {
      const file = byName.get(name)
      if (file) contents.set(name, await read(files, file, as))
    })
    unread += (await Promise.allSettled(reading)).filter(({ status }) => status === 'rejected').length
    return contents
  }

  const sheetNames: string[] = []
  const texts: string[] = []
  const collect = ({ sheet, attributes = {}, contentDocument, tagName, childNodes = [] }: SnapshotNode): void => {
    if (sheet !== undefined) sheetNames.push(sheet)
    else texts.push(...Object.values(attributes).map(String))
    if (tagName === 'style') texts.push(childNodes.map(child => child.textContent).join(''))
    if (contentDocument) walk(contentDocument, collect)
  }
  walk(root, collect)
  const sheets = await readAll(sheetNames, 'text')
  const named = [...texts, ...[...texts, ...sheets.values()].flatMap(urlsIn)]
  const urls = await readAll([...named, ...named.map(url => url.split('#')[0] as string)], 'url')
  return { root, unread, resources: { urlOf: name => urls.get(name), cssOf: name => sheets.get(name) } }
}
