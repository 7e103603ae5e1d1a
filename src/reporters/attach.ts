import { isUtf8 } from 'node:buffer'
import { extname, join } from 'node:path'
import { inspect, types } from 'node:util'
import type { Attachment, Kernel, Step, Test } from '../kernel/public.js'
import {
  invalidArgument,
  maskSecrets,
  safeName,
  saveFile,
  scopedKernel,
  scopedStep,
  scopedTest,
  toArray,
  toPlainData,
  warn,
} from '../kernel/public.js'
import { extensionOf } from './files.js'

/** Text, bytes, or data to be written as JSON. */
export type AttachmentBody = string | Uint8Array | object

/**
 * Adds a file to the reports of the running test, and to its step if one is running. Secrets are masked in text.
 * Without a `contentType`, a string is plain text, bytes are binary, and any other object is JSON.
 */
export function attach(name: string, body: AttachmentBody, contentType?: string): void {
  const kernel = scopedKernel()
  const test = kernel?.store.currentTest
  // Code that an earlier test left running must not attach to this one.
  if (kernel && test && (scopedTest() ?? test) === test)
    saveAttachment(kernel, test, scopedStep(), name, body, contentType)
  else warn(`attach("${name}") was called while its test was not running, so no report has the file.`)
}

/** Writes an attachment into a folder of the attempt's own, and lists it. */
export function saveAttachment(
  { outputDir }: Kernel,
  test: Test,
  step: Step | undefined,
  name: string,
  body: AttachmentBody,
  givenType: string | undefined,
): void {
  if (typeof name !== 'string' || !name) throw refusal('a name', name)
  if (givenType !== undefined && !/^[\w.+-]+\/[\w.+-]+(\s*;[^,\r\n]*)?$/.test(givenType))
    throw refusal('a content type such as "text/csv"', givenType)
  const { content, contentType } = encode(body, givenType)
  const shown = maskSecrets(name)
  const base = safeName(shown)
  const extension = extensionOf(contentType)
  const file = `${Object.keys(test.artifacts).length + 1}-${base}${extname(base) === extension ? '' : extension}`
  const path = join(outputDir, 'attachments', test.job ?? '', `${test.uid}-${test.retryNum + 1}`, file)
  saveFile(path, content)
  attachTo(test, step, { name: shown, path, contentType })
}

function encode(body: AttachmentBody, type: string | undefined): { content: string | Uint8Array; contentType: string } {
  if (typeof body === 'string') return { content: maskSecrets(body), contentType: type ?? 'text/plain' }
  const view = types.isAnyArrayBuffer(body) ? new Uint8Array(body) : body
  if (ArrayBuffer.isView(view)) {
    const bytes = Buffer.from(view.buffer, view.byteOffset, view.byteLength)
    const isText =
      type === undefined ? isUtf8(bytes) : /^text\/|[/+-](json|ndjson|xml|yaml|javascript|urlencoded)\b/i.test(type)
    // Latin-1 keeps every byte of a text in another encoding.
    const encoding = isText && isUtf8(bytes) ? 'utf8' : 'latin1'
    const content = isText ? Buffer.from(maskSecrets(bytes.toString(encoding)), encoding) : bytes
    return { content, contentType: type ?? 'application/octet-stream' }
  }
  if (types.isPromise(body)) throw invalidArgument('attach() got a promise as the body.', 'Await it first.')
  if (typeof body !== 'object' || body === null) throw refusal('a string, a Buffer or an object as the body', body)
  return { content: JSON.stringify(toPlainData(body), null, 2), contentType: type ?? 'application/json' }
}

function refusal(wanted: string, given: unknown): Error {
  const hint = "For example: attach('orders', csv, 'text/csv')"
  return invalidArgument(`attach() takes ${wanted}, but got ${inspect(given)}.`, hint)
}

/** Lists a file with its step and with the test's artifacts, where a name that is taken gets a number. */
export function attachTo(test: Test, step: Step | undefined, attachment: Attachment): void {
  let key = attachment.name
  // The artifacts are an array too, so a name such as "length" or "0" is taken.
  for (let count = 2; key in test.artifacts || /^\d+$/.test(key); count++) key = `${attachment.name} (${count})`
  test.artifacts[key] = attachment.path
  test.records.contentTypes = { ...(test.records.contentTypes as object), [key]: attachment.contentType }
  if (step) step.opts.attachments = [...toArray(step.opts.attachments), attachment]
}
