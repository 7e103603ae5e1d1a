import { resolve } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { deepMerge, orUndefined, type PlainObject, readTextLossy, toArray } from '../../../entries/plugin.js'
import { Codecept, type DebugSession } from '../../../index.js'
import type { ProjectSettings } from '../protocol.js'
import type { Input } from '../tools.js'

type Choice = Input<'start_browser'>

/** CodeceptJS's server turns this plugin on by default. What it records is in the answers here. */
const TRACE_PLUGIN = 'aiTrace'

/** The project's kernel, which is loaded on first use, and again when its config or a helper has changed. */
export class Project {
  /** The newest kernel, even if it did not load. It knows the secrets. */
  kernel: Codecept | undefined
  #isLoaded = false
  #isBootstrapped = false
  #choice: Choice
  /** The text of each file that `init()` has read. */
  #setUpFiles = new Map<string, string | undefined>()
  #browser: { session: DebugSession; controller: AbortController } | undefined

  constructor(private readonly settings: ProjectSettings) {
    this.#choice = { config: settings.config }
  }

  /** Takes another config or other plugins, and returns whether the next `load()` will start a new kernel. */
  choose({ config = this.#choice.config, plugins = this.#choice.plugins }: Choice): boolean {
    const before = { plugins: undefined, ...this.#choice }
    this.#choice = { config, plugins }
    const isEdited = [...this.#setUpFiles].some(([file, text]) => readTextLossy(file) !== text)
    if (isEdited || !isDeepStrictEqual(before, this.#choice)) this.#isLoaded = false
    return !this.#isLoaded
  }

  get isExploring(): boolean {
    return this.#browser?.session.paused !== undefined
  }

  /** The kernel, with all edits of tests and page objects seen. No test may be running. */
  async load(): Promise<Codecept> {
    if (this.kernel && this.#isLoaded) {
      await this.kernel.refresh()
      return this.kernel
    }
    await this.close().catch(error => console.error(this.kernel?.secrets.mask(String(error))))
    const { options } = this.settings
    const override = deepMerge({}, options.override ?? {}) as PlainObject
    const kernel = new Codecept(
      {},
      { ...options, override: deepMerge(override, this.#pluginOverride()), keepRecords: true },
    )
    this.kernel = kernel
    await kernel.loadConfig(resolve(this.#choice.config ?? '.'))
    await kernel.init()
    this.#setUpFiles = new Map(setUpFilesOf(kernel).map(file => [file, readTextLossy(file)]))
    this.#isLoaded = true
    return kernel
  }

  /** As `load()`, with the config's `bootstrap` run. */
  async start(): Promise<Codecept> {
    const kernel = await this.load()
    if (this.#isBootstrapped) return kernel
    await kernel.bootstrap().catch(error => {
      this.#isLoaded = false
      throw error
    })
    this.#isBootstrapped = true
    return kernel
  }

  /** The session outside any test. Its page lasts until a test runs. */
  async explore(): Promise<DebugSession> {
    if (!this.isExploring) this.choose({})
    const kernel = await this.start()
    if (this.#browser && this.isExploring) {
      await kernel.inScope(() => kernel.container.loadIncludes())
      return this.#browser.session
    }
    const controller = new AbortController()
    this.#browser = { controller, session: await kernel.explore({ signal: controller.signal }) }
    return this.#browser.session
  }

  stopExploring(): void {
    this.#browser?.controller.abort()
    this.#browser = undefined
  }

  async close(): Promise<void> {
    this.stopExploring()
    this.#isLoaded = this.#isBootstrapped = false
    if (this.kernel?.state !== 'closed') await this.kernel?.dispose()
  }

  #pluginOverride(): PlainObject {
    const entries = Object.entries(this.#choice.plugins ?? {}).filter(([name]) => name !== TRACE_PLUGIN)
    const section = (given: unknown) => ({ enabled: given !== false, ...(typeof given === 'object' && given) })
    return entries.length > 0
      ? { plugins: Object.fromEntries(entries.map(([name, given]) => [name, section(given)])) }
      : {}
  }
}

/** The config, helpers, plugins and scripts, with all that they import. */
function setUpFilesOf({ config, configFile, modules, root }: Codecept): string[] {
  const named = [...Object.values(config.helpers), ...Object.values(config.plugins)].map(entry => entry?.require)
  return [configFile, ...named, config.bootstrap, config.teardown, ...toArray(config.require)].flatMap(source => {
    const file =
      typeof source === 'string' && orUndefined(() => modules.find(source, root) ?? modules.find(`./${source}`, root))
    return file ? [file, ...modules.filesOf(file)].filter(path => !/[\\/]node_modules[\\/]/.test(path)) : []
  })
}
