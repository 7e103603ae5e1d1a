import type { BidiConnection } from './connection.js'

interface ContextEvent {
  context: string
  url: string
  originalOpener?: string | null
}

/**
 * A tab that a page opens on its own origin keeps its first realm for its first real document. ChromeDriver 156 waits
 * for a new one, and until then answers no script or input for the tab. Turning `Runtime` off and on announces it again.
 */
export function unblockPopups(connection: BidiConnection): void {
  const blank = new Set<string>()
  connection.on(
    'browsingContext.contextCreated',
    ({ context, originalOpener }: ContextEvent) => originalOpener && blank.add(context),
  )
  connection.on('browsingContext.contextDestroyed', ({ context }: ContextEvent) => blank.delete(context))
  connection.on('browsingContext.domContentLoaded', async ({ context, url }: ContextEvent) => {
    if (url === 'about:blank' || !blank.delete(context)) return
    try {
      const { session } = await connection.send<{ session: string }>('goog:cdp.getSession', { context })
      for (const method of ['Runtime.disable', 'Runtime.enable'])
        await connection.send('goog:cdp.sendCommand', { method, session })
    } catch {
      // It is another browser, or the tab has closed.
    }
  })
}
