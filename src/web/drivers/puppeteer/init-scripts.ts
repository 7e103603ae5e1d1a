import type { CDPSession, Page } from 'puppeteer-core'
import type { Uninstall } from '../../driver.js'

/** A context's init scripts in Chrome, which has them only for single tabs. */
export class InitScripts {
  /** Each with the calls that take it out of its tabs. */
  readonly #scripts = new Map<string, Promise<Uninstall>[]>()

  async add(source: string, pages: Page[]): Promise<Uninstall> {
    const added = pages.map(page => addToPage(page, source))
    this.#scripts.set(source, added)
    // A tab may close meanwhile.
    await Promise.all(
      added.map((adding, index) => adding.catch(error => pages[index]?.isClosed() || Promise.reject(error))),
    )
    return () => {
      this.#scripts.delete(source)
      return Promise.allSettled(added.map(async adding => (await adding)()))
    }
  }

  addToPage(page: Page): Promise<unknown> {
    return this.#addEach(source => addToPage(page, source))
  }

  /** For a tab that Puppeteer has no page for yet. */
  addToClient(client: CDPSession): Promise<unknown> {
    return this.#addEach(async source => {
      const added = await client.send('Page.addScriptToEvaluateOnNewDocument', { source })
      return () => client.send('Page.removeScriptToEvaluateOnNewDocument', added)
    })
  }

  #addEach(add: (source: string) => Promise<Uninstall>): Promise<unknown> {
    return Promise.all(Array.from(this.#scripts, ([source, added]) => added[added.push(add(source)) - 1]))
  }
}

async function addToPage(page: Page, source: string): Promise<Uninstall> {
  const { identifier } = await page.evaluateOnNewDocument(source)
  return () => page.removeScriptToEvaluateOnNewDocument(identifier)
}
