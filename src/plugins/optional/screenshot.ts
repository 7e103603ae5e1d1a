import { closeSync, mkdirSync, openSync, rmSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import {
  codeOf,
  definePlugin,
  type Failure,
  type Kernel,
  maskSecrets,
  readOptions,
  realClock,
  type Step,
  safeName,
  type Test,
  toError,
  withArguments,
  withDeadline,
} from '../../kernel/public.js'
import { attemptName, fileTitle } from '../../reporters/files.js'
import { withSecretsCovered } from '../../reporters/record/cover.js'
import { type BrowserHelper, findHelpers } from '../../web/browser-helper.js'
import { readTrigger, TRIGGER_OPTIONS, type Trigger } from '../triggers.js'

const PLUGIN_NAMES = ['screenshotOnFail', 'screenshot']
const SLIDE_OPTIONS = ['deleteSuccessful', 'animateSlides', 'ignoreSteps']
const FILE_OPTIONS = ['uniqueScreenshotNames', 'fullPageScreenshots', 'disableScreenshots'] as const
const SCREENSHOT_TIMEOUT_MS = 20_000

/** Any helper with `saveScreenshot` will do. */
function screenshotHelper(kernel: Kernel): BrowserHelper | undefined {
  return findHelpers(kernel, 'saveScreenshot').find(helper => helper.isRunning !== false)
}

/** The plugin's option overrides the helper's. A value from the command line is a string. */
function isOn({ config }: Kernel, helper: BrowserHelper, option: (typeof FILE_OPTIONS)[number]): boolean {
  const all = Object.assign({}, helper.options, ...PLUGIN_NAMES.map(name => withArguments(config.plugins[name] ?? {})))
  return Boolean(all[option]) && all[option] !== 'false'
}

/** For each kernel, which test a file belongs to. */
const owners = new WeakMap<Kernel, Map<string, string>>()

/** Creates the file, or returns false if this process already has. Workers share the folder without coordinating. */
function reserveFile(path: string): boolean {
  const startedAt = realClock.dateNow() - process.uptime() * 1000
  if ((statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? startedAt) < startedAt) rmSync(path, { force: true })
  try {
    closeSync(openSync(path, 'wx'))
    return true
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false
    throw error
  }
}

/** Named after the test's title, as in CodeceptJS. If that name is taken, the test's uid is added. */
function pathFor(kernel: Kernel, test: Test, kind: string, isUnique: boolean): string {
  const title = fileTitle(test.title)
  const attempt = test.retryNum > 0 ? `.attempt_${test.retryNum + 1}` : ''
  const owned = owners.get(kernel) ?? new Map<string, string>()
  owners.set(kernel, owned)
  mkdirSync(kernel.outputDir, { recursive: true })
  // Jobs of a pool run the same test again and again, also at once.
  if (test.job) return join(kernel.outputDir, `${attemptName(test)}.${kind}.png`)
  // Other shards may have tests of the same title, and their files end up in one folder.
  const isShard = kernel.opts.shard !== undefined || kernel.opts.inShard
  for (let number = isUnique || isShard ? 1 : 0; ; number++) {
    const id = number === 0 ? '' : `_${safeName(test.uid, 40)}${number > 1 ? `_${number}` : ''}`
    const path = join(kernel.outputDir, `${title}${id}${attempt}.${kind}.png`)
    if (owned.get(path) !== test.uid && (owned.has(path) || !reserveFile(path))) continue
    owned.set(path, test.uid)
    return path
  }
}

/** Saves the page, and each session's, as artifacts under `key`. Resolves to the reason if that failed. */
async function capture(kernel: Kernel, test: Test, kind: string, key: string): Promise<string | undefined> {
  const helper = screenshotHelper(kernel)
  if (!helper || isOn(kernel, helper, 'disableScreenshots') || kernel.store.dryRun) return undefined
  const fullPage = isOn(kernel, helper, 'fullPageScreenshots')
  let path = ''
  const save = async () => {
    path = pathFor(kernel, test, kind, isOn(kernel, helper, 'uniqueScreenshotNames'))
    const ofSession = (name: string) => join(dirname(path), `${safeName(name, 40)}_${basename(path)}`)
    const others = (await helper._saveSessionScreenshots?.(ofSession, fullPage)) ?? {}
    for (const [name, file] of Object.entries(others)) test.artifacts[`${safeName(name, 40)}_${key}`] = file
    await helper.saveScreenshot(path, fullPage)
  }
  let problem: string | undefined
  try {
    await withDeadline(withSecretsCovered(kernel, save), {
      ms: SCREENSHOT_TIMEOUT_MS,
      error: () => new Error('The browser did not answer.'),
    })
  } catch (error) {
    problem = toError(error).message
  }
  if (path && statSync(path, { throwIfNoEntry: false })?.size) test.artifacts[key] = path
  else if (path) rmSync(path, { force: true })
  return problem
}

/** This is on unless the config turns the plugin off, under either name. */
export async function screenshotFailure(kernel: Kernel, failure: Failure, test: Test): Promise<void> {
  const switches = PLUGIN_NAMES.map(name => kernel.config.plugins[name]?.enabled)
  if (switches.includes(false) && !switches.includes(true)) return
  const problem = await capture(kernel, test, 'failed', 'screenshot')
  if (problem && problem !== failure.message)
    failure.details.push({ title: 'No screenshot', lines: [maskSecrets(problem)] })
}

function afterSteps(kernel: Kernel, kind: string, wanted: (step: Step) => boolean | Promise<boolean>): void {
  let count = 0
  kernel.events.on('test.before', () => {
    count = 0
  })
  kernel.hooks.wrapStep.tap('screenshot', (perform, step) => async () => {
    const value = await perform()
    const test = kernel.store.currentTest
    if (test && step.helper && (await wanted(step))) {
      const name = `${kind}_${++count}`
      const problem = await capture(kernel, test, name, `screenshot_${name}`)
      if (problem) kernel.output.warn(`No screenshot was taken after "${step}": ${problem}`)
    }
    return value
  })
}

const TRIGGERS: Record<Trigger['on'], (kernel: Kernel, trigger: Trigger) => void> = {
  fail() {},
  test(kernel) {
    kernel.events.on('test.after', test => {
      if (kernel.store.currentTest !== test) return
      kernel.recorder.add('screenshot', () =>
        capture(kernel, test, 'test', test.artifacts.screenshot ? 'screenshot_test' : 'screenshot'),
      )
    })
  },
  step: kernel => afterSteps(kernel, 'step', () => true),
  file: (kernel, { matchesStep }) => afterSteps(kernel, 'step', matchesStep),
  url(kernel, { matchesUrl }) {
    const currentUrl = () => Promise.resolve(screenshotHelper(kernel)?.grabCurrentUrl?.()).catch(() => '')
    afterSteps(kernel, 'url', async () => matchesUrl(await currentUrl()))
  },
}

/** Takes extra screenshots, and holds the options of the failure screenshot. `slides` means `stepByStepReport`. */
export const screenshotPlugin = definePlugin({
  name: 'screenshot',
  setup(kernel, given) {
    const known = Object.fromEntries(['slides', ...FILE_OPTIONS, ...SLIDE_OPTIONS].map(name => [name, undefined]))
    const options = readOptions('plugin screenshot', given, { ...TRIGGER_OPTIONS, ...known })
    const trigger = readTrigger(kernel, 'screenshot', options)
    if (String(options.slides) !== 'true') return TRIGGERS[trigger.on](kernel, trigger)
    const shared = [...SLIDE_OPTIONS, 'fullPageScreenshots'].filter(name => options[name] !== undefined)
    const inherited = Object.fromEntries(shared.map(name => [name, options[name]]))
    const { plugins } = kernel.config
    plugins.stepByStepReport = { ...inherited, ...plugins.stepByStepReport, enabled: true }
  },
})
