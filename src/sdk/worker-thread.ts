// The module that piscina runs in each thread.

import { toError } from '../base/errors.js'
import type { Command } from '../workers/protocol.js'
import { serializeError } from '../workers/serialize.js'
import { sendToHost, trackPorts } from '../workers/thread/ports.js'
import { WorkerRuntime } from '../workers/thread/runtime.js'
import { Codecept } from './index.js'

const unrefPorts = trackPorts()
let runtime: WorkerRuntime

export default async function perform(command: Command): Promise<void> {
  try {
    if (command.type === 'start') {
      unrefPorts()
      const { config, options, variant } = command.setup
      const kernel = new Codecept(config, { ...options, ...variant?.options, exitCode: false })
      runtime = new WorkerRuntime(kernel, command.setup)
    }
    await runtime.perform(command)
    sendToHost({ type: 'done', error: undefined })
  } catch (error) {
    // piscina would clone the error, which loses its fields and can fail.
    sendToHost({ type: 'done', error: serializeError(toError(error)) })
  }
}
