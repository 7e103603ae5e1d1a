import type { Command } from 'commander'
import { RunthroughError, toError } from '../../base/errors.js'
import { browserCache, systemInstallCommand } from '../../web/drivers/find-browser.js'

interface Flags {
  shell?: boolean
  baseUrl?: string
}

/** Downloads the Chrome for Testing that this version of Puppeteer was tested with. */
async function installBrowser({ shell, baseUrl = process.env.PUPPETEER_DOWNLOAD_BASE_URL }: Flags): Promise<void> {
  const { Browser, install } = await import('@puppeteer/browsers')
  const { PUPPETEER_REVISIONS } = await import('puppeteer-core/internal/revisions.js')
  const browsers = shell
    ? ([Browser.CHROMEHEADLESSSHELL] as const)
    : ([Browser.CHROMEHEADLESSSHELL, Browser.CHROME] as const)
  for (const browser of browsers) {
    const buildId = PUPPETEER_REVISIONS[browser]
    console.log(`Getting ${browser} ${buildId}`)
    try {
      const { executablePath } = await install({
        browser,
        buildId,
        cacheDir: browserCache(),
        ...(baseUrl && { baseUrl }),
        ...(process.stdout.isTTY && { downloadProgressCallback: 'default' as const }),
      })
      console.log(`Installed ${executablePath}`)
    } catch (error) {
      const command = systemInstallCommand()
      throw new RunthroughError(`The download of ${browser} failed: ${toError(error).message.trim()}`, {
        code: 'BROWSER_DOWNLOAD',
        hint: command
          ? `Install the system's browser instead, which Runthrough finds by itself:\n\n  ${command}`
          : 'Install Chrome or Chromium another way, and set CHROME_PATH if Runthrough does not find it.',
      })
    }
  }
}

export default function addCommand(program: Command): void {
  program
    .command('install-browser')
    .description("download Chrome into Puppeteer's cache")
    .option('--shell', 'get only the headless shell, which cannot show a window')
    .option('--base-url <url>', 'download from a mirror')
    .addHelpText('after', '\nExample:\n  runthrough install-browser --shell')
    .action(installBrowser)
}
