import { join } from 'node:path'
import { definePlugin, readOptions, saveFile, withDeadline } from '../../kernel/public.js'
import { attemptName } from '../../reporters/files.js'
import { runningBrowser } from '../../web/browser-helper.js'

const QUERY_TIMEOUT_MS = 3000

/** Resolves to `undefined` if the page is stuck or closed. */
function queryPage<T>(query: () => Promise<T>): Promise<T | undefined> {
  return withDeadline(Promise.resolve().then(query), { ms: QUERY_TIMEOUT_MS }).catch(() => undefined)
}

/** A console message of Puppeteer or Playwright, or a log entry of WebDriver. */
type LogEntry = string | { type?: () => string; text?: () => string; level?: string; message?: string }

/** Runs in the page. */
function textsWithClass(classes: string[]): string[] {
  const selector = classes.map(name => `[class*="${CSS.escape(name)}"]`).join(',')
  const shown = [...document.querySelectorAll<HTMLElement>(selector)].filter(node => node.getClientRects().length > 0)
  return [...new Set(shown.map(node => (node.textContent ?? '').trim().replace(/\s+/g, ' ')))]
    .filter(Boolean)
    .slice(0, 20)
}

function textIfType(entry: LogEntry, types: string[]): string[] {
  if (typeof entry === 'string') return [entry]
  const type = entry.type?.() ?? entry.level?.toLowerCase().replace('severe', 'error') ?? ''
  // Puppeteer says warn where Playwright says warning.
  const isWanted = types.some(wanted => wanted.replace('warning', 'warn') === type.replace('warning', 'warn'))
  return isWanted ? [entry.text?.() ?? entry.message ?? ''] : []
}

/** Keeps a failed test's URL, the page's error messages and its console errors, as a note and as a file. */
export default definePlugin({
  name: 'pageInfo',
  setup(kernel, given) {
    const { errorClasses, browserLogs } = readOptions('plugin pageInfo', given, {
      errorClasses: ['error', 'warning', 'alert', 'danger'],
      browserLogs: ['error'],
    })
    kernel.hooks.failure.tapPromise('pageInfo', async (_failure, test) => {
      const helper = runningBrowser(kernel)
      if (!helper) return
      const url = await queryPage(() => helper.grabCurrentUrl())
      const messages = await queryPage(() => helper.executeScript(textsWithClass, errorClasses))
      const logs = (await queryPage(() => helper.grabBrowserLogs())) as LogEntry[] | undefined
      const list = (items: string[] = []): string => items.map(item => `- ${JSON.stringify(item)}`).join('\n')
      const sections = {
        Url: url,
        'Html errors': list(messages),
        'Browser errors': list(logs?.flatMap(entry => textIfType(entry, browserLogs))),
      }
      const blocks = Object.entries(sections).map(([title, text]) => (text ? `### ${title}\n\n${text}\n\n` : ''))
      const markdown = kernel.secrets.mask(blocks.join(''))
      if (!markdown) return
      const path = join(kernel.outputDir, `${attemptName(test)}.pageInfo.md`)
      saveFile(path, markdown)
      test.addNote('pageInfo', markdown)
      test.artifacts.pageInfo = path
    })
  },
})
