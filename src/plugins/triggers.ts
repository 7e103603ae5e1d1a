import { normalize } from 'node:path'
import { escapeRegExp, type Kernel, type PlainObject, type Step } from '../kernel/public.js'

const KINDS = ['fail', 'test', 'step', 'file', 'url'] as const

/** The options that `readTrigger` takes. It checks their values itself, so `readOptions` gets no defaults. */
export const TRIGGER_OPTIONS: PlainObject = { on: undefined, path: undefined, line: undefined, pattern: undefined }

/** When the `pause` or the `screenshot` plugin acts. */
export interface Trigger {
  on: (typeof KINDS)[number]
  /** With `on: 'file'`: whether the step is called from a file whose path contains `path`, and from `line`. */
  matchesStep(step: Step): boolean
  /** With `on: 'url'`: whether the URL contains `pattern`, in which `*` is a wildcard. */
  matchesUrl(url: unknown): boolean
}

export function readTrigger(kernel: Kernel, plugin: string, options: PlainObject): Trigger {
  const { on: given = 'fail', path = '', line, pattern = '' } = options
  const invalid = (problem: string): Error =>
    kernel.configError(`The ${plugin} plugin cannot start: ${problem}.`, {
      code: 'INVALID_CONFIG',
      hint: `For example: -p ${plugin}:on=file:path=login_test.js:line=12, or -p ${plugin}:on=url:pattern=/users/*`,
    })
  const on = KINDS.find(kind => kind === given)
  if (!on) throw invalid(`"on" is "${given}", not one of ${KINDS.join(', ')}`)
  if (on === 'file' && !path) throw invalid('on=file needs a path')
  if (line !== undefined && !/^\d+$/.test(String(line))) throw invalid(`"${line}" is not a line number`)
  if (on === 'url' && !pattern) throw invalid('on=url needs a pattern')
  const part = normalize(String(path))
  const urlPattern = new RegExp(String(pattern).split('*').map(escapeRegExp).join('.*'))
  return {
    on,
    matchesStep: ({ location }) =>
      Boolean(location?.file.includes(part) && (line === undefined || location.line === Number(line))),
    matchesUrl: url => urlPattern.test(String(url)),
  }
}
