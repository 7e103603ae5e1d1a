// Runs esbuild for a thread that blocks until the answer is there.
import type { ChildProcess } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { type MessagePort, workerData } from 'node:worker_threads'
import { type Message, stop, type TransformOptions, transform } from 'esbuild'

export type Request = { text: string; options: TransformOptions } | 'stop'
export type Reply = { code: string; map: string; errors?: undefined } | { errors: Pick<Message, 'text' | 'location'>[] }

const { port, flag } = workerData as { port: MessagePort; flag: Int32Array }

let service: ChildProcess | undefined
subscribe('child_process', message => {
  service = (message as { process: ChildProcess }).process
})

port.on('message', async (request: Request) => {
  if (request === 'stop') {
    // The thread stays until the process has been waited for, or a zombie would be left for each kernel.
    service?.ref()
    await stop()
    port.close()
    return
  }
  const reply: Reply = await transform(request.text, request.options).then(
    ({ code, map }) => ({ code, map }),
    (error: Error & { errors?: Message[] }) => ({
      errors: error.errors?.map(({ text, location }) => ({ text, location })) ?? [
        { text: error.message, location: null },
      ],
    }),
  )
  port.postMessage(reply)
  Atomics.store(flag, 0, 1)
  Atomics.notify(flag, 0)
})
