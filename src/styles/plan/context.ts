import { extname, join } from 'node:path'
import { format } from 'node:util'
import { type Kernel, maskSecrets, type Step, safeName, saveFile, type Test } from '../../kernel/public.js'
import { attachTo } from '../titled-step.js'
import type { ActionContext } from './types.js'

const EXTENSIONS: Record<string, string> = {
  'application/json': '.json',
  'application/pdf': '.pdf',
  'image/jpeg': '.jpg',
  'image/png': '.png',
  'image/svg+xml': '.svg',
  'text/csv': '.csv',
  'text/html': '.html',
  'text/plain': '.txt',
  'video/webm': '.webm',
}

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

    attach(name, content, contentType = typeof content === 'string' ? 'text/plain' : 'application/octet-stream') {
      const folder = join(kernel.outputDir, 'attachments', `${test.uid}-${test.retryNum + 1}`)
      const base = safeName(maskSecrets(name))
      const extension = EXTENSIONS[contentType] ?? ''
      const file = `${Object.keys(test.artifacts).length + 1}-${base}${extname(base) === extension ? '' : extension}`
      saveFile(join(folder, file), typeof content === 'string' ? maskSecrets(content) : content)
      attachTo(test, step, { name: maskSecrets(name), path: join(folder, file), contentType })
    },
  }
}
