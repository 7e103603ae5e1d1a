// The module that piscina runs in each thread.

import { toError } from '../base/errors.js'
import type { Command } from '../workers/protocol.js'
import { errorState } from '../workers/snapshot.js'
import { notify } from '../workers/thread/notify.js'
import { trackPorts } from '../workers/thread/ports.js'
import { Session } from '../workers/thread/session.js'
import { Codecept } from './index.js'

const unrefPorts = trackPorts()
let session: Session

export default async function perform(command: Command): Promise<void> {
  try {
    if (command.type === 'start') {
      unrefPorts()
      const { config, options, variant } = command.setup
      session = new Session(new Codecept(config, { ...options, ...variant?.options, exitCode: false }), command.setup)
    }
    await session.perform(command)
    notify({ type: 'done', error: undefined })
  } catch (error) {
    // piscina would clone the error, which loses its fields and can fail.
    notify({ type: 'done', error: errorState(toError(error)) })
  }
}
