import type { Browser, CDPSession } from 'puppeteer-core'
import { outsideTest, realClock, succeedsWithin, withDeadline } from '../../kernel/public.js'
import type { DriverBrowser } from '../../web/driver.js'
import { type PuppeteerOptions, puppeteerDriver } from '../../web/drivers/puppeteer/launch.js'
import { resolveOptions } from '../../web/options.js'
import { memoryOf } from './memory.js'

const MEMORY_POLL_MS = 100

interface SandboxOptions {
  /** The host names that may be looked up. */
  hostnames: string[]
  /** Megabytes. */
  memory: number
}

/** A browser for untrusted pages. It holds one page at a time, so any failure can be attributed to that page. */
export class Sandbox {
  private constructor(
    private readonly browser: DriverBrowser,
    private readonly cdp: CDPSession,
    readonly options: SandboxOptions,
  ) {}

  static launch(options: SandboxOptions): Promise<Sandbox> {
    const names = ['127.0.0.1', ...options.hostnames].map(name => `EXCLUDE ${name.replace(/^\[|\]$/g, '')}`)
    const args = [
      `--js-flags=--max-old-space-size=${Math.ceil(options.memory)}`,
      // The proxy stops connections. These stop what would go around it: name look-ups, and WebRTC's datagrams.
      `--host-resolver-rules=MAP * ~NOTFOUND, ${names.join(', ')}`,
      '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
      '--webrtc-ip-handling-policy=disable_non_proxied_udp',
      '--block-new-web-contents',
    ]
    const chrome = { args, ignoreDefaultArgs: ['--disable-popup-blocking', '--disable-ipc-flooding-protection'] }
    const start = async (): Promise<Sandbox> => {
      const browser = await puppeteerDriver.launch(resolveOptions<PuppeteerOptions>({ chrome }, {}))
      return new Sandbox(browser, await (browser.native as Browser).target().createCDPSession(), options)
    }
    return withDeadline(outsideTest(start))
  }

  get alive(): boolean {
    return this.browser.connected
  }

  /**
   * Opens a blank page in a context of its own, whose requests all go to `proxy` unless they are for one of `hosts`.
   * It is driven over raw CDP, so a page that floods its console or the network sends nothing here.
   */
  async openPage(proxy: string, hosts: string[]): Promise<{ page: CDPSession; close(): Promise<void> }> {
    const { cdp } = this
    const { browserContextId } = await cdp.send('Target.createBrowserContext', {
      proxyServer: `http://${proxy}`,
      // Without the first rule, everything on loopback would go around the proxy.
      proxyBypassList: ['<-loopback>', ...hosts].join(','),
    })
    const [{ targetId }] = await Promise.all([
      cdp.send('Target.createTarget', { url: 'about:blank', browserContextId }),
      cdp.send('Browser.setDownloadBehavior', { behavior: 'deny', browserContextId }),
    ])
    const { targetInfo } = await cdp.send('Target.getTargetInfo', { targetId })
    const page = (await cdp.connection()?.createSession(targetInfo)) as CDPSession
    const close = async (): Promise<void> => {
      if (!(await succeedsWithin(cdp.send('Target.disposeBrowserContext', { browserContextId }), 3000)))
        await this.kill()
    }
    return { page, close }
  }

  /** Calls `onExcess` if the browser's memory grows by more than the limit. Resolves to a function that stops watching. */
  async watchMemory(onExcess: () => void): Promise<() => void> {
    const before = await this.#memory()
    let timer: NodeJS.Timeout | undefined
    const measure = async (): Promise<void> => {
      const now = await this.#memory().catch(() => new Map<number, number>())
      const growth = [...now].reduce((sum, [pid, size]) => sum + Math.max(0, size - (before.get(pid) ?? 0)), 0)
      if (timer && growth > this.options.memory) onExcess()
      else timer?.refresh()
    }
    timer = realClock.setTimeout(measure, MEMORY_POLL_MS).unref()
    return () => {
      realClock.clearTimeout(timer)
      timer = undefined
    }
  }

  /** Ends the browser at once, as a page may be filling memory meanwhile. */
  kill(): Promise<void> {
    const pid = (this.browser.native as Browser).process()?.pid
    try {
      if (pid && this.alive) process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL')
    } catch {
      // It has ended already.
    }
    return this.close()
  }

  close(): Promise<void> {
    return this.browser.close()
  }

  async #memory(): Promise<Map<number, number>> {
    const { processInfo } = await this.cdp.send('SystemInfo.getProcessInfo')
    return memoryOf(processInfo.map(({ id }) => id))
  }
}
