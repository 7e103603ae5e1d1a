import { resolve } from 'node:path'
import { projectFolders, RunthroughError } from '../../kernel/public.js'
import { findBrowser, isExecutable, systemInstallCommand } from './find-browser.js'

/** The Chrome or Chromium to start: the configured one, or else the one that `findBrowser` finds. */
export function chromeExecutable(configured: string | undefined, headless: boolean): string {
  const found = configured
    ? { path: resolve(projectFolders().root, configured), source: 'executablePath' }
    : findBrowser({ headless })
  if (found && isExecutable(found.path)) return found.path
  const command = systemInstallCommand()
  const problem = found ? `There is no browser at ${found.path}, which ${found.source} names.` : 'No browser was found.'
  throw new RunthroughError(`${problem} Run "npx runthrough install-browser" to get one.`, {
    code: 'NO_BROWSER',
    hint: `Or set CHROME_PATH to Chrome or Chromium${command ? `, or install it with: ${command}` : '.'}`,
  })
}

/** Flags for every Chromium that Runthrough starts. */
export function chromeFlags(): string[] {
  return [
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    '--disable-background-networking',
    '--disable-component-update',
    // A page in the back/forward cache is frozen, and a call that was waiting in it would never be answered.
    '--disable-back-forward-cache',
  ]
}

/** For a profile that is thrown away. No test could use another's code cache, yet each script would be looked up in it. */
export const NO_CODE_CACHE = '--v8-cache-options=none'

export const CHROME_FEATURES_OFF = [
  // Holds back timers after each input until a frame is drawn.
  'DeferRendererTasksAfterInput',
  // Builds a new frame, widget and compositor for every navigation, which makes no difference to a page. With
  // it, the wipe could not observe a page as it unloads.
  'RenderDocument',
]
