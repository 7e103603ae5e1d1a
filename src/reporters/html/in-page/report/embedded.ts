// Reads what the reporter embedded in the page.
import type { ReportedTest } from '../../../types.js'
import type { PageFile, PageTest } from '../../data.js'
import type { FileSource } from '../components/files.js'

const holderOf = (path: string): HTMLElement | null =>
  path.startsWith('#') ? document.getElementById(path.slice(1)) : null

async function contentOf(holder: HTMLElement): Promise<Blob> {
  const binary = atob(holder.textContent ?? '')
  const bytes = new Uint8Array(binary.length)
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index)
  const blob = new Blob([bytes])
  if (!holder.hasAttribute('data-gzip')) return blob
  return new Response(blob.stream().pipeThrough(new DecompressionStream('gzip'))).blob()
}

export const embeddedFiles: FileSource = {
  urlOf({ path, contentType, missing }: PageFile) {
    const holder = holderOf(path)
    if (!holder) return missing ? undefined : path.split('/').map(encodeURIComponent).join('/')
    return `data:${holder.hasAttribute('data-gzip') ? 'application/gzip' : contentType};base64,${holder.textContent}`
  },
  async read({ path, missing }: PageFile) {
    const holder = holderOf(path)
    if (holder) return contentOf(holder)
    throw new Error(missing ? `The file ${path} is missing.` : `The file ${path} did not fit into the report.`)
  },
}

/** Tests that are neighbours in the list share a batch. */
let last: { path: string; tests: Promise<ReportedTest[]> } | undefined

/** The whole of a test that the page lists as a summary. */
export async function readWhole([path, index]: NonNullable<PageTest['batch']>): Promise<ReportedTest> {
  const read = async (): Promise<ReportedTest[]> =>
    JSON.parse(await (await contentOf(holderOf(path) as HTMLElement)).text())
  if (last?.path !== path) last = { path, tests: read() }
  return (await last.tests)[index] as ReportedTest
}
