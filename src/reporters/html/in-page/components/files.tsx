import { createContext, type VNode } from 'preact'
import { useContext, useState } from 'preact/hooks'
import type { ReportedFile } from '../../../types.js'
import { Code, Disclosure, Notice, useLoaded } from './parts.js'

/** Where the components get the files of a record. */
export interface FileSource {
  /** For an image or a link. `undefined` if the file is known to be missing. */
  urlOf(file: ReportedFile): string | undefined
  /** Rejects with an error whose message says why the file cannot be read. */
  read(file: ReportedFile): Promise<Blob>
}

export const Files = createContext<FileSource>({
  urlOf: () => undefined,
  read: () => Promise.reject(new Error('No source of files was given.')),
})

export function useText(file: ReportedFile | undefined): { value?: string; error?: Error } {
  const files = useContext(Files)
  return useLoaded(file?.path, () => file && files.read(file).then(blob => blob.text()))
}

/** An image, or a warning if it is missing or cannot be shown. */
export function Picture({ file, alt = file.name }: { file: ReportedFile; alt?: string }): VNode {
  const url = useContext(Files).urlOf(file)
  const [broken, setBroken] = useState<string>()
  if (url === undefined || url === broken) return <Missing file={file} />
  return <img class="picture" src={url} alt={alt} onError={() => setBroken(url)} />
}

function Missing({ file }: { file: ReportedFile }): VNode {
  return (
    <Notice>
      {file.contentType.startsWith('image/') ? 'The picture' : 'The file'} “{file.name}” is missing or cannot be read
      {!file.path.startsWith('#') && `: ${file.path}`}
    </Notice>
  )
}

export function FileText({ file }: { file: ReportedFile }): VNode | null {
  const url = useContext(Files).urlOf(file)
  const { value, error } = useText(file)
  if (!error) return value === undefined ? null : <Code>{value}</Code>
  return (
    <Notice>
      {error.message} {url && <a href={url}>Open it</a>}
    </Notice>
  )
}

/** Shows an image or a text inline, and anything else as a link. */
export function FileView({ file }: { file: ReportedFile }): VNode {
  const files = useContext(Files)
  if (file.contentType.startsWith('image/')) {
    return (
      <figure class="file">
        <Picture file={file} />
        <figcaption>{file.name}</figcaption>
      </figure>
    )
  }
  const url = files.urlOf(file)
  if (url === undefined) return <Missing file={file} />
  if (/^text\/|json\b/.test(file.contentType)) {
    return (
      <Disclosure class="file" summary={file.name}>
        <FileText file={file} />
      </Disclosure>
    )
  }
  return (
    <p class="file">
      <a href={url} download={url.startsWith('data:') ? file.name : undefined}>
        {file.name}
      </a>
    </p>
  )
}
