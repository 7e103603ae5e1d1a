import { format } from 'node:util'
import { type Kernel, maskSecrets, type Step, type Test } from '../../kernel/public.js'
import { saveAttachment } from '../../reporters/attach.js'
import type { ActionContext } from './types.js'

export function createContext(kernel: Kernel, test: Test, step: Step): ActionContext {
  const { output } = kernel
  return {
    I: kernel.container.actor(),

    log(...values) {
      const text = maskSecrets(format(...values))
      step.comment += `${step.comment && '\n'}${text}`
      const margin = ' '.repeat(output.level() >= 1 ? output.stepShift + 3 : 4)
      output.print('%s', output.colors.cyan(text.replace(/^/gm, margin)))
    },

    attach: (name, content, contentType) => saveAttachment(kernel, test, step, name, content, contentType),
  }
}
