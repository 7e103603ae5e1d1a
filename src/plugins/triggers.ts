import { normalize } from 'node:path'
import { escapeRegExp, type Kernel, type PlainObject, type Step } from '../kernel/public.js'

const KINDS = ['fail', 'test', 'step', 'file', 'url'] as const

/** The options that `readMoment` takes. */
export const MOMENT_OPTIONS = ['on', 'path', 'line', 'pattern']

/** When the `pause` or the `screenshot` plugin acts. */
export interface Moment {
  on: (typeof KINDS)[number]
  /** With `on: 'file'`: whether the step is called from a file that has `path` in its own, and from `line`. */
  isAtStep(step: Step): boolean
  /** With `on: 'url'`: whether the address has `pattern` in it, in which `*` stands for anything. */
  isAtAddress(url: unknown): boolean
}

export function readMoment(kernel: Kernel, plugin: string, options: PlainObject): Moment {
  const { on: given = 'fail', path = '', line, pattern = '' } = options
  const invalid = (fault: string): Error =>
    kernel.configError(`The ${plugin} plugin cannot start: ${fault}.`, {
      code: 'INVALID_CONFIG',
      hint: `For example: -p ${plugin}:on=file:path=login_test.js:line=12, or -p ${plugin}:on=url:pattern=/users/*`,
    })
  const on = KINDS.find(kind => kind === given)
  if (!on) throw invalid(`"on" is "${given}", not one of ${KINDS.join(', ')}`)
  if (on === 'file' && !path) throw invalid('on=file needs a path')
  if (line !== undefined && !/^\d+$/.test(String(line))) throw invalid(`"${line}" is not a line number`)
  if (on === 'url' && !pattern) throw invalid('on=url needs a pattern')
  const part = normalize(String(path))
  const address = new RegExp(String(pattern).split('*').map(escapeRegExp).join('.*'))
  return {
    on,
    isAtStep: ({ location }) =>
      Boolean(location?.file.includes(part) && (line === undefined || location.line === Number(line))),
    isAtAddress: url => address.test(String(url)),
  }
}
