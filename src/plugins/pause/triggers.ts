import { normalize } from 'node:path'
import { warnOfUnknownOptions } from '../../base/options.js'
import { escapeRegExp } from '../../base/secret.js'
import type { Kernel } from '../../kernel/kernel.js'
import { definePlugin } from '../../kernel/plugin.js'
import type { Test } from '../../runner/test.js'
import { fromArguments } from '../options.js'
import { hasTerminal, pause } from './pause.js'

export interface PauseOptions {
  /** Default: `fail`. */
  on?: 'fail' | 'test' | 'step' | 'file' | 'url'
  /** With `on: 'file'`: a part of the file's path. */
  path?: string
  line?: number | string
  /** With `on: 'url'`: a part of the address, in which `*` stands for anything. */
  pattern?: string
  /** What follows the name in `-p pause:on=file:path=a.js`. */
  _args?: string[]
}

type Trigger = (kernel: Kernel, options: PauseOptions) => void

const TRIGGERS: Record<NonNullable<PauseOptions['on']>, Trigger> = {
  fail({ events, output, store }) {
    let paused: unknown
    const pauseIfFailed = (test: Test): void => {
      if (store.currentTest !== test || !test.failure || test.failure === paused) return
      paused = test.failure
      if (hasTerminal()) output.print('%s', output.colors.red(` ✖ ${test.title}: ${test.failure.message}`))
      pause({ error: test.err })
    }
    // After the screenshot and before any clean-up; or else last, if it was the clean-up that failed.
    events.prependListener('test.finish', pauseIfFailed).on('test.after', pauseIfFailed)
  },

  test({ events, store }) {
    events.on('test.after', test => store.currentTest === test && pause())
  },

  step({ events, store }) {
    events.once('test.before', test => store.currentTest === test && pause())
  },

  file({ events }, { path = '', line }) {
    const part = normalize(path)
    let reached = false
    events.on('step.before', ({ location }) => {
      if (reached || !location?.file.includes(part) || (line !== undefined && location.line !== Number(line))) return
      reached = true
      pause()
    })
  },

  url(kernel, { pattern = '' }) {
    const { container, events, hooks, recorder } = kernel
    const wanted = new RegExp(pattern.split('*').map(escapeRegExp).join('.*'))
    const browser = () =>
      Object.values(container.helpers()).find(
        (helper): helper is { grabCurrentUrl(): unknown } => 'grabCurrentUrl' in helper,
      )
    hooks.ready.tap('pause', () => {
      if (!browser()) throw invalid(kernel, 'on=url needs a browser helper')
    })
    let reached = false
    events.on('step.passed', step => {
      // After another helper's step there may be no page, and asking would open one.
      if (reached || step.helper !== browser()) return
      recorder.add('pause: look at the address', async () => {
        const url = await Promise.resolve(browser()?.grabCurrentUrl()).catch(() => '')
        reached = wanted.test(String(url))
        if (reached) await pause()
      })
    })
  },
}

function invalid(kernel: Kernel, fault: string): Error {
  return kernel.configError(`The pause plugin cannot start: ${fault}.`, {
    code: 'INVALID_CONFIG',
    hint: 'For example: -p pause, -p pause:on=file:path=login_test.js:line=12, or -p pause:on=url:pattern=/users/*',
  })
}

/** Pauses without a call in the test: at a failure, after each test, or at a step, a line or an address. */
export const pausePlugin = definePlugin<PauseOptions>({
  name: 'pause',
  setup(kernel, { _args, ...configured }) {
    const options = { ...configured, ...fromArguments(_args) }
    warnOfUnknownOptions('the pause plugin', options, ['on', 'path', 'line', 'pattern'])
    const { on = 'fail', path, line, pattern } = options
    if (!Object.hasOwn(TRIGGERS, on))
      throw invalid(kernel, `"on" is "${on}", not one of ${Object.keys(TRIGGERS).join(', ')}`)
    if (on === 'file' && !path) throw invalid(kernel, 'on=file needs a path')
    if (line !== undefined && !/^\d+$/.test(String(line))) throw invalid(kernel, `"${line}" is not a line number`)
    if (on === 'url' && !pattern) throw invalid(kernel, 'on=url needs a pattern')
    TRIGGERS[on](kernel, options)
  },
})

export const pauseOnFail = definePlugin({
  name: 'pauseOnFail',
  setup(kernel, options) {
    warnOfUnknownOptions('the pauseOnFail plugin', options, [])
    TRIGGERS.fail(kernel, {})
  },
})
