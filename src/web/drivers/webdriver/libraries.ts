import { pathToFileURL } from 'node:url'
import type { Client } from 'webdriver'
import { choosePeer, findPackage, missingPeer } from '../peers.js'

/** What users get as `browser`. Only WebdriverIO's has `$`. */
export type NativeBrowser = Client & {
  $?(element: object): PromiseLike<unknown>
  overwriteCommand?(name: string, command: () => unknown): void
}

/** The `webdriver` that the project's `webdriverio` brings, or else the project's own. */
export function findWebDriver(): string {
  const file = choosePeer(['webdriver'], [findPackage('webdriverio'), undefined, import.meta.url])
  if (!file) throw missingPeer('WebDriver', 'webdriver')
  return file
}

/** Their CommonJS files only wrap the ES modules beside them, and offer less. */
function load<Module>(file: string, name: string): Promise<Module> {
  return import(pathToFileURL(file.replace(/(?<=[/\\]build[/\\])index\.cjs$/, name)).href)
}

export async function loadLibraries(logLevel: string) {
  const file = findWebDriver()
  const { default: library, command } = await load<typeof import('webdriver')>(file, 'node.js')
  const own = findPackage('webdriverio')
  const webdriverio = own ? await load<{ attach(options: object): Promise<NativeBrowser> }>(own, 'node.js') : undefined

  // Their loggers print at the level `info` by default, and changing that also sets an environment variable.
  const loggerFile = findPackage('@wdio/logger', file)
  if (loggerFile && !process.env.WDIO_LOG_LEVEL) {
    const logger = await load<{ default: { setLogLevelsConfig(each: object, all: string): void } }>(
      loggerFile,
      'index.js',
    )
    logger.default.setLogLevelsConfig({}, logLevel)
    delete process.env.WDIO_LOG_LEVEL
  }
  // The package's own `switchToFrame` prints a notice that is meant for WebdriverIO's users.
  const parameters = [{ name: 'id', type: '(object|null)', description: '', required: true }]
  const frameCommand = command('POST', '/session/:sessionId/frame', {
    command: 'frame',
    description: '',
    ref: '',
    parameters,
  })
  const switchToFrame = (client: Client, element: object | null): Promise<unknown> =>
    frameCommand.call(client as never, element)
  return { library, webdriverio, switchToFrame }
}
