import { closeSync, mkdirSync, openSync, rmSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import {
  codeOf,
  definePlugin,
  type Failure,
  type Kernel,
  maskSecrets,
  type Step,
  safeName,
  type Test,
  toError,
  warnOfUnknownOptions,
  withArguments,
  withDeadline,
} from '../../kernel/public.js'
import { MOMENT_OPTIONS, type Moment, readMoment } from '../triggers.js'

/** Any helper with `saveScreenshot` will do. The rest is what the built-in ones add. */
interface Camera {
  options?: object
  isRunning?: boolean
  saveScreenshot(path: string, fullPage?: boolean): unknown
  grabCurrentUrl?(): unknown
  _saveSessionScreenshots?(pathOf: (session: string) => string, fullPage?: boolean): Promise<Record<string, string>>
}

const NAMES = ['screenshotOnFail', 'screenshot']
const SLIDE_OPTIONS = ['deleteSuccessful', 'animateSlides', 'ignoreSteps']
const FILE_OPTIONS = ['uniqueScreenshotNames', 'fullPageScreenshots', 'disableScreenshots'] as const
const LIMIT = 20_000

function cameraOf({ container }: Kernel): Camera | undefined {
  const cameras = Object.values(container.helpers()).filter(helper => 'saveScreenshot' in helper) as Camera[]
  return cameras.find(camera => camera.isRunning !== false)
}

/** The plugin's options over the helper's. Those from the command line are text. */
function optionsOf({ config }: Kernel, camera: Camera): Record<(typeof FILE_OPTIONS)[number], boolean> {
  const all = Object.assign({}, camera.options, ...NAMES.map(name => withArguments(config.plugins[name] ?? {})))
  const isOn = (name: (typeof FILE_OPTIONS)[number]): boolean => Boolean(all[name]) && all[name] !== 'false'
  return {
    uniqueScreenshotNames: isOn('uniqueScreenshotNames'),
    fullPageScreenshots: isOn('fullPageScreenshots'),
    disableScreenshots: isOn('disableScreenshots'),
  }
}

/** For each kernel, which test a file belongs to. */
const owners = new WeakMap<Kernel, Map<string, string>>()

/** Creates the file, unless this process has made it already. Workers share the folder and know nothing of each other. */
function claim(path: string): boolean {
  const startedAt = Date.now() - process.uptime() * 1000
  if ((statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? startedAt) < startedAt) rmSync(path, { force: true })
  try {
    closeSync(openSync(path, 'wx'))
    return true
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false
    throw error
  }
}

/** The test's title where that is free, so that names stay as CodeceptJS has them, and else the title with its id. */
function pathFor(kernel: Kernel, test: Test, kind: string, isUnique: boolean): string {
  const title = safeName(maskSecrets(test.title).replace(/ \| [[{].*$/s, ''))
  const attempt = test.retryNum > 0 ? `.attempt_${test.retryNum + 1}` : ''
  const owned = owners.get(kernel) ?? new Map<string, string>()
  owners.set(kernel, owned)
  mkdirSync(kernel.outputDir, { recursive: true })
  for (let number = isUnique ? 1 : 0; ; number++) {
    const id = number === 0 ? '' : `_${safeName(test.uid, 40)}${number > 1 ? `_${number}` : ''}`
    const path = join(kernel.outputDir, `${title}${id}${attempt}.${kind}.png`)
    if (owned.get(path) !== test.uid && (owned.has(path) || !claim(path))) continue
    owned.set(path, test.uid)
    return path
  }
}

/** Saves the page, and each session's, as artifacts under `key`. Resolves to why it could not, if so. */
async function capture(kernel: Kernel, test: Test, kind: string, key: string): Promise<string | undefined> {
  const camera = cameraOf(kernel)
  const options = camera && optionsOf(kernel, camera)
  if (!camera || !options || options.disableScreenshots || kernel.store.dryRun) return undefined
  let path = ''
  const save = async () => {
    path = pathFor(kernel, test, kind, options.uniqueScreenshotNames)
    const ofSession = (name: string) => join(dirname(path), `${safeName(name, 40)}_${basename(path)}`)
    const others = (await camera._saveSessionScreenshots?.(ofSession, options.fullPageScreenshots)) ?? {}
    for (const [name, file] of Object.entries(others)) test.artifacts[`${safeName(name, 40)}_${key}`] = file
    await camera.saveScreenshot(path, options.fullPageScreenshots)
  }
  let problem: string | undefined
  try {
    await withDeadline(save(), { ms: LIMIT, error: () => new Error('The browser did not answer.') })
  } catch (error) {
    problem = toError(error).message
  }
  if (path && statSync(path, { throwIfNoEntry: false })?.size) test.artifacts[key] = path
  else if (path) rmSync(path, { force: true })
  return problem
}

/** This is on unless the config turns the plugin off, under either name. */
export async function screenshotFailure(kernel: Kernel, failure: Failure, test: Test): Promise<void> {
  const switches = NAMES.map(name => kernel.config.plugins[name]?.enabled)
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

const TRIGGERS: Record<Moment['on'], (kernel: Kernel, moment: Moment) => void> = {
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
  file: (kernel, { isAtStep }) => afterSteps(kernel, 'step', isAtStep),
  url(kernel, { isAtAddress }) {
    const address = () => Promise.resolve(cameraOf(kernel)?.grabCurrentUrl?.()).catch(() => '')
    afterSteps(kernel, 'url', async () => isAtAddress(await address()))
  },
}

/** Takes further screenshots, and holds the options for that of a failure. `slides` means `stepByStepReport`. */
export const screenshotPlugin = definePlugin({
  name: 'screenshot',
  setup(kernel, given) {
    const options = withArguments(given)
    warnOfUnknownOptions('plugin screenshot', options, [...MOMENT_OPTIONS, 'slides', ...FILE_OPTIONS, ...SLIDE_OPTIONS])
    const moment = readMoment(kernel, 'screenshot', options)
    if (String(options.slides) !== 'true') return TRIGGERS[moment.on](kernel, moment)
    const shared = Object.entries(options).filter(([name]) => [...SLIDE_OPTIONS, 'fullPageScreenshots'].includes(name))
    const { plugins } = kernel.config
    plugins.stepByStepReport = { ...Object.fromEntries(shared), ...plugins.stepByStepReport, enabled: true }
  },
})
