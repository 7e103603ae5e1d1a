import { refuse } from '../../assertions/arguments.js'
import { AssertionFailure, codeOf, invalidArgument, reveal, type Secret } from '../../kernel/public.js'
import type { PageFunction } from '../driver.js'
import { asFunction, functionSource } from '../locators/query.js'
import type { WebOptions } from '../options.js'
import { type WebElement, withNativeElements } from '../page/element.js'
import { oneLine, seconds, shown } from '../page/explain.js'
import type { View } from '../page/view.js'
import { guarded } from '../session/natives.js'
import { settledSession, WebBase } from './base.js'

/** What an argument is once it is in the page. */
export type InPage<Arg> = Arg extends WebElement ? HTMLElement : Arg extends Secret ? string : Arg

/** A function or an expression that runs in the page. */
export type Script<Args extends unknown[], Result> =
  string | ((...args: NoInfer<{ [Key in keyof Args]: InPage<Args[Key]> }>) => Result)

/** A script may wait for something on purpose, so its limit is longer than `getPageTimeout`. */
const SCRIPT_LIMIT = 180_000

async function run(view: View, script: PageFunction, args: unknown[], ms: number): Promise<unknown> {
  if (typeof script !== 'function' && typeof script !== 'string')
    throw invalidArgument('The step needs a function or a script.')
  const frame = await view.frame()
  return view.session.wait(frame.run(script, withNativeElements(args).map(reveal)), { ms })
}

async function execute(view: View, script: PageFunction, args: unknown[]): Promise<unknown> {
  const { getPageTimeout } = view.session.options
  const ms = getPageTimeout && Math.max(getPageTimeout, SCRIPT_LIMIT)
  return view.actUntargeted(() => run(view, script, args, ms), true)
}

/** Scripts and logs */
export class ScriptSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Runs a function or an expression in the page or the current frame, and returns its awaited result. */
  async executeScript<Result = unknown, Args extends unknown[] = unknown[]>(
    script: Script<Args, Result>,
    ...args: Args
  ): Promise<Awaited<Result>> {
    return (await execute(await this._view(), script as PageFunction, args)) as Awaited<Result>
  }

  /** Runs a function in the page, with a `done` callback after its arguments, and returns what that is given. */
  async executeAsyncScript<Result = unknown, Args extends unknown[] = unknown[]>(
    script: Script<[...Args, (result?: Result) => void], unknown>,
    ...args: Args
  ): Promise<Result> {
    const call = `Promise.resolve(${functionSource(script)}(...args, done)).catch(fail)`
    const wrapper = asFunction(`(...args) => new Promise((done, fail) => ${call})`)
    return (await execute(await this._view(), wrapper, args)) as Result
  }

  /** Waits for a function in the page to return a truthy value. Give it arguments as an array. */
  async waitForFunction(
    script: PageFunction,
    argsOrSec?: unknown[] | number | null,
    sec?: number | null,
  ): Promise<void> {
    if (typeof script !== 'string' && typeof script !== 'function') refuse('a function', script)
    const view = await this._view()
    const args = Array.isArray(argsOrSec) ? argsOrSec : []
    const ms = this._waitTime(typeof argsOrSec === 'number' ? argsOrSec : sec)
    const value = typeof script === 'string' ? `(${script.replace(/;\s*$/, '')}\n)` : functionSource(script)
    const test = asFunction(
      `async (...args) => { const it = ${value}; return !!(await (typeof it === 'function' ? it(...args) : it)) }`,
    )
    let thrown: Error | undefined
    const evaluate = async () => {
      thrown = undefined
      try {
        return await run(view, test, args, ms + 1000)
      } catch (error) {
        // What the function reads may not exist yet, and a wait outlasts a navigation.
        if (codeOf(error) && !['DOCUMENT_GONE', 'PAGE_TIMEOUT'].includes(codeOf(error) ?? '')) throw error
        thrown = error as Error
        return false
      }
    }
    await view.call('url', undefined)
    if (await view.session.poll(evaluate, Boolean, ms)) return
    const details = thrown ? [{ title: 'It threw', lines: [shown(thrown.message, 500)] }] : []
    throw new AssertionFailure(`${oneLine(shown(script, 200))} is still not true after ${seconds(ms)}`, { details })
  }

  /** Returns the console messages since the last call, as the browser library's own objects. */
  async grabBrowserLogs<Entry = { type(): string; text(): string }>(): Promise<Entry[]> {
    const session = await settledSession(this)
    const entries = session.logs.read()
    session.logs.flush()
    return entries.map(entry => guarded(session, entry)) as Entry[]
  }
}
