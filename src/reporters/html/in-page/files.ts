import type { ReportedFile } from '../../types.js'
import { h } from './dom.js'

function contentOf({ path }: ReportedFile): string | undefined {
  return path.startsWith('#') ? (document.getElementById(path.slice(1))?.textContent ?? undefined) : undefined
}

export function urlOf(file: ReportedFile): string {
  const content = contentOf(file)
  if (content !== undefined) return `data:${file.contentType};base64,${content}`
  return file.path.split('/').map(encodeURIComponent).join('/')
}

/** Shows an image or an embedded text file inline, and anything else as a link. */
export function fileView(file: ReportedFile): HTMLElement {
  if (file.contentType.startsWith('image/'))
    return h(
      'figure',
      { class: 'file' },
      h('img', { src: urlOf(file), alt: file.name }),
      h('figcaption', {}, file.name),
    )
  const content = contentOf(file)
  if (content === undefined) return h('p', { class: 'file' }, h('a', { href: urlOf(file) }, file.name))
  const text = new TextDecoder().decode(Uint8Array.from(atob(content), character => character.charCodeAt(0)))
  return h('details', { class: 'file' }, h('summary', {}, file.name), h('pre', {}, text))
}
