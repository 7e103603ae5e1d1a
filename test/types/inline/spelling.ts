import type { Config, EventMap, Kernel, LocatorInput, Options } from 'runthrough'
import { Codecept, defineConfig, event, Helper, locate, Pool, RunthroughError } from 'runthrough'

declare module 'runthrough' {
  interface EventMap {
    'test.paused': []
  }
  interface Options {
    worker?: string
  }
  interface ErrorCodes {
    NO_MAIL: true
  }
  interface OwnRoles {
    gadget: true
  }
}

export function events({ events }: Kernel, anyName: string): void {
  events.on('test.passed', test => test.title)
  events.on('test.paused', () => {})
  events.on('mine.undeclared', () => {})
  events.on(anyName, () => {}).on(Symbol(), () => {})
  const generic = <Name extends keyof EventMap>(name: Name) => events.on(name, (() => {}) as never)
  generic('test.after')
  // @ts-expect-error: a letter is missing
  events.on('test.pased', () => {})
  // @ts-expect-error: a letter too many
  events.once('test.faileds', () => {})
  // @ts-expect-error: two letters are swapped
  event.dispatcher.on('setp.start', () => {})
  // @ts-expect-error: a wrong letter
  events.prependListener('suite:after', () => {})
}

export async function kernels(options: Options, config: Config): Promise<void> {
  await Codecept.load()
  await Codecept.load('.', options)
  await Codecept.load('.', { workers: 2, worker: 'declared', tenant: 'undeclared', print: line => line.length })
  new Codecept(config, options) satisfies Codecept
  new Codecept({}, { silent: true, print: line => line.length }) satisfies Codecept
  const generic = <C extends Config, O extends Options>(c: C, o: O) => [new Codecept(c, o), Codecept.load('.', o)]
  generic(config, options)
  defineConfig({ helpers: { Puppeteer2: { require: './own.js' }, Undeclared: {} } })
  // @ts-expect-error: an option
  await Codecept.load('.', { wokers: 2 })
  await Pool.load('.', options)
  const pool = await Pool.load('.', { isolation: 'process', env: process.env, tenant: 'a', print: line => line.length })
  pool.on('test.failed', (test, error, { job }) => [test.title, error.message, job?.length])
  await pool.run({ tag: '@smoke', timeout: 60 }, { share: { user: 'a' }, reporter: 'json' })
  // @ts-expect-error: an option of a pool
  await Pool.load('.', { wokers: 2 })
  // @ts-expect-error: one of the pool's own options
  await Pool.load('.', { isolaton: 'process' })
  // @ts-expect-error: an event of a pool
  pool.on('test.pased', () => {})
  // @ts-expect-error: an option of the constructor
  new Codecept({}, { exitcode: false })
  // @ts-expect-error: an option's type
  await Codecept.load('.', { silent: 1 })
  // @ts-expect-error: a helper
  defineConfig({ helpers: { Pupeteer: {} } })
  // @ts-expect-error: a helper of a kernel
  new Codecept({ helpers: { PlayWright: {} } })
}

const widened = { role: 'button', name: 'Save' }
;[{ role: 'button', name: 'Save' }, { role: 'gadget' }, { role: 'doc-toc' }, { qa: 'save' }] satisfies LocatorInput[]
locate(widened)
// @ts-expect-error: a role
locate({ role: 'buton' })
// @ts-expect-error: a role, beside a key that is a locator too
locate({ role: 'buton', name: 'Save' })
// @ts-expect-error: a promise is still no locator
locate(Promise.resolve('a'))

Feature('F').config({ instantFill: true, mine: 1 })
Scenario('s', () => {})
  .config(async test => ({ url: test.title }))
  .config('Mine', { instantFil: true })
  .config('WebDriver', test => ({ timeouts: test.title }))
// @ts-expect-error: an option of any helper
Scenario('s', () => {}).config({ instantFil: true })
// @ts-expect-error: of the named helper
Feature('F').config('Puppeteer', { instantFil: true })
// @ts-expect-error: that a function gives
Scenario('s', () => {}).config(async () => ({ instantFil: true }))

export function codes(error: unknown): unknown {
  if (!(error instanceof RunthroughError)) return new RunthroughError('Mine.', { code: 'UNDECLARED' })
  // @ts-expect-error: a code
  if (error.code === 'NO_TETS') return
  return error.code === 'NO_TESTS' || error.code === 'NO_MAIL'
}

export class Own extends Helper {
  async visit(): Promise<string> {
    await this.helpers.Puppeteer.amOnPage('/')
    await this.helpers.REST.sendGetRequest('/')
    await this.web.click({ role: 'link' })
    this.helpers satisfies Record<string, object>
    ;(this.helpers.Mine as { ping(): void }).ping()
    // @ts-expect-error: no such step
    await this.web.clik('Save')
    // @ts-expect-error: a step of one driver only
    await this.web.usePuppeteerTo('look', () => {})
    // @ts-expect-error: the wrong type of argument
    await this.helpers.Playwright.amOnPage(true)
    return this.web.grabTitle()
  }
}
