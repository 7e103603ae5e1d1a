import { expectedName } from '../../assertions/arguments.js'
import { AssertionFailure, invalidArgument } from '../../kernel/public.js'
import type { Cookie, CookieInput } from '../driver.js'
import type { WebOptions } from '../options.js'
import { lookForAbsence } from '../page/absence.js'
import { type Text, textOf } from '../page/checks.js'
import { quoted, seconds } from '../page/explain.js'
import type { View } from '../page/view.js'
import { WebBase } from './base.js'

/** A cookie as `setCookie` takes it. */
export type CookieArgument = Omit<CookieInput, 'value'> & { value: Text }

const isWeb = (url: string) => /^https?:/.test(url)

/** The cookies of the current page; before any page is open, all of them. */
async function cookiesOf(view: View, forRead = true): Promise<Cookie[]> {
  return cookiesFor(view, await view.top.call('url', undefined, forRead))
}

function cookiesFor({ session }: View, url: string): Promise<Cookie[]> {
  return session.wait(session.context.cookies(isWeb(url) ? url : undefined))
}

async function expectCookie(view: View, name: string, ms: number, headline: string): Promise<void> {
  const has = (cookies: Cookie[]) => cookies.some(cookie => cookie.name === name)
  const cookies = await view.session.poll(() => cookiesOf(view, false), has, ms)
  if (!has(cookies))
    throw new AssertionFailure(headline, { expected: name, actual: cookies.map(it => it.name).join(', ') })
}

/** Cookies */
export class CookieSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Sets one cookie or several. One with no `url` or `domain` is for the current page, or else for the `url` option. */
  async setCookie(cookie: CookieArgument | CookieArgument[]): Promise<void> {
    const view = await this._view()
    const { session } = view
    const url = [await view.top.call('url', undefined), session.options.url].find(isWeb)
    const cookies = [cookie].flat().map((given): CookieInput => {
      if (given?.name === undefined || given.value === undefined)
        throw invalidArgument('A cookie needs a name and a value.')
      if (given.url || given.domain) return { ...given, value: textOf(given.value) }
      const hint = 'Give it a url, or open a page first.'
      if (!url) throw invalidArgument(`The cookie ${quoted(given.name)} is for no site.`, hint)
      return { ...given, url, value: textOf(given.value) }
    })
    await session.wait(session.context.setCookies(cookies))
  }

  /** Checks that the page has a cookie. */
  async seeCookie(name: string): Promise<void> {
    const view = await this._view()
    await expectCookie(view, expectedName(name), view.autoWait, `expected cookie ${name} to be set`)
  }

  /** Checks that the page has no such cookie. */
  async dontSeeCookie(name: string): Promise<void> {
    const wanted = expectedName(name)
    const view = await this._view()
    const isPresent = async (url: string) => (await cookiesFor(view, url)).some(cookie => cookie.name === wanted)
    if (await isPresent(await lookForAbsence(view.top, 'url', undefined, { isPresent, isOutsidePage: true })))
      throw new AssertionFailure(`expected cookie ${name} not to be set`)
  }

  /** Waits for the page to have a cookie. */
  async waitForCookie(name: string, sec?: number | null): Promise<void> {
    const ms = this._waitTime(sec)
    await expectCookie(await this._view(), expectedName(name), ms, `Cookie ${name} is not found after ${seconds(ms)}`)
  }

  /** Returns a cookie of the page, or with no name all of them. */
  grabCookie(): Promise<Cookie[]>
  grabCookie(name: string): Promise<Cookie | undefined>
  async grabCookie(name?: string): Promise<Cookie | Cookie[] | undefined> {
    const cookies = await cookiesOf(await this._view())
    return name ? cookies.find(cookie => cookie.name === name) : cookies
  }

  /** Removes a cookie of the page, or with no name all of them. */
  async clearCookie(name?: string): Promise<void> {
    const view = await this._view()
    const cookies = (await cookiesOf(view)).filter(cookie => !name || cookie.name === name)
    if (cookies.length) await view.session.wait(view.session.context.deleteCookies(cookies))
  }
}
