// axios encodes payloads. This file prepares those that it would refuse, or send wrongly.
import { basename } from 'node:path'
import { PassThrough, type Stream } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { deepCopy, isPlainObject } from '../../kernel/public.js'

type Upload = Stream & { path?: unknown; getHeaders?(): Record<string, string> }

interface Payload {
  data: unknown
  /** Replaces the request's content type. `null` means none. */
  type?: string | null | undefined
  /** The class of the multipart form that axios makes of an object. */
  env?: { FormData: typeof FormData }
}

const isStream = (data: unknown): data is Upload => typeof (data as Stream | null)?.pipe === 'function'

export async function preparePayload(data: unknown, type: string | undefined, signal: AbortSignal): Promise<Payload> {
  if (data === undefined || data === null) return { data: undefined, type: type ?? null }
  if (typeof data === 'number' || typeof data === 'boolean') {
    return { data: JSON.stringify(data), type: type ?? 'application/json' }
  }
  // Of a view, axios sends the whole buffer behind it.
  if (ArrayBuffer.isView(data)) return { data: Buffer.from(data.buffer, data.byteOffset, data.byteLength) }
  // A stream is read first, so that the request has a length. Many servers refuse an upload without one.
  if (isStream(data)) return { type: data.getHeaders?.()['content-type'], data: await drain(data, signal) }
  // Under a default type of JSON, axios would turn the form into JSON and lose its files.
  if (data instanceof FormData) return { data, type: 'multipart/form-data' }
  if (data instanceof Blob && type) return { data: Buffer.from(await data.arrayBuffer()) }
  return isPlainObject(data) && type?.includes('multipart/form-data') ? prepareFields(data, signal) : { data }
}

/** axios's own form takes streams and no blobs. Node's takes blobs and no streams. */
async function prepareFields(data: object, signal: AbortSignal): Promise<Payload> {
  const values: unknown[] = []
  deepCopy(data, value => values.push(value))
  if (!values.some(value => value instanceof Blob)) return { data }
  const read = async (upload: Upload) =>
    [upload, new File([await drain(upload, signal)], basename(String(upload.path ?? 'blob')))] as const
  const files = new Map<unknown, File>(await Promise.all(values.filter(isStream).map(read)))
  return { data: deepCopy(data, value => files.get(value) ?? value), env: { FormData } }
}

/** The form-data package makes an old-style stream, which can be piped but not iterated. */
async function drain(stream: Stream, signal: AbortSignal): Promise<Buffer<ArrayBuffer>> {
  const sink = new PassThrough({ signal })
  stream.on('error', error => sink.destroy(error)).pipe(sink)
  return Buffer.from(await buffer(sink))
}
