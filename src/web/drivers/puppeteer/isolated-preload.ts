import type { Browser, CDPSession, Protocol } from 'puppeteer-core'

/** The name of Puppeteer's isolated world holds its version, so it is read from the first such world that opens. */
const worldNames = new WeakMap<Browser, string>()

/** An init script for the isolated world. V8 keeps an init script's code for the process, and an evaluated one's never. */
export class IsolatedPreload {
  /** Whether the tab's current document has run it. */
  hasRun = false

  constructor(browser: Browser, client: CDPSession, source: string) {
    const add = async (worldName: string) => {
      client.off('Runtime.executionContextCreated', onWorld)
      worldNames.set(browser, worldName)
      await client.send('Page.addScriptToEvaluateOnNewDocument', { source, worldName })
      client.once('Runtime.executionContextsCleared', () => {
        this.hasRun = true
      })
    }
    const onWorld = ({ context: { name } }: Protocol.Runtime.ExecutionContextCreatedEvent) => {
      // Without the script, the engine is sent with the first call to each document.
      if (name.startsWith('__puppeteer_utility_world__')) add(name).catch(() => {})
    }
    const known = worldNames.get(browser)
    if (known) add(known).catch(() => {})
    else client.on('Runtime.executionContextCreated', onWorld)
  }
}
