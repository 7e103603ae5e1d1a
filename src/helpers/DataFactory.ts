import { formatValue } from '../assertions/format.js'
import { currentKernel, didYouMean, Helper, RunthroughError, toError, warn } from '../kernel/public.js'
import type { HttpConfig, HttpResponse, RequestHeaders } from './http/types.js'

/** Makes the fields of a record, as a rosie `Factory` does. */
export interface Builder {
  /** Returns the data of a new record, with `fields` in place of the defaults. */
  build(fields?: object, options?: object): unknown
}

/** One entry of a data factory helper's `factories`. */
export interface FactoryConfig {
  /** A module that exports a builder, as a path from the project's folder or a package name; or the builder itself. */
  factory: string | Builder
}

/** The options that both data factory helpers take. */
export interface DataFactoryConfig<Factory extends FactoryConfig> {
  endpoint?: string
  /** Whether records are deleted again. Default: true. */
  cleanup?: boolean
  headers?: RequestHeaders
  onRequest?: HttpConfig['onRequest']
  factories?: Record<string, Factory>
}

/** What the two data factories share: building records, and deleting them when their test or suite ends. */
export abstract class DataFactory<
  Factory extends FactoryConfig,
  Config extends DataFactoryConfig<Factory>,
> extends Helper<Config> {
  /** What identifies each record that is still to be deleted, by factory. */
  created: Record<string, unknown[]> = {}
  factories: Record<string, Factory> = {}
  /** The factories in the order in which they were first used. */
  readonly #used = new Set<string>()
  /** How many records of each factory were there before this test, and so belong to the suite. */
  #suiteCounts: Record<string, number> = {}

  /** Deletes one record. A custom helper may replace it. */
  abstract _requestDelete(name: string, record: unknown): Promise<unknown>

  override _setConfig(config: Config): void {
    super._setConfig(config)
    // A factory from a scenario's config() stays known, so that its records can be deleted afterwards.
    this.factories = { ...this.factories, ...config.factories }
    for (const name of Object.keys(this.factories)) this.created[name] ??= []
  }

  override _before(): void {
    this.#suiteCounts = Object.fromEntries(
      Object.entries(this.created).map(([name, records]) => [name, records.length]),
    )
  }

  override _after(): Promise<void> {
    return this.#cleanUp(this.#suiteCounts)
  }

  override _afterSuite(): Promise<void> {
    return this.#cleanUp({})
  }

  override _finishTest(): Promise<void> {
    return this.#cleanUp({})
  }

  /** Later records may refer to earlier ones, so the factories are emptied in reverse order of use. */
  async #cleanUp(kept: Record<string, number>): Promise<void> {
    for (const name of [...new Set([...this.#used, ...Object.keys(this.created)])].reverse()) {
      const records = this.created[name] ?? []
      const due = records.splice(kept[name] ?? 0)
      if (records.length === 0) this.#used.delete(name)
      if (this.options.cleanup === false) continue
      await Promise.all(
        due.map(async record => {
          try {
            await this._requestDelete(name, record)
          } catch (error) {
            warn(`The "${name}" record ${formatValue(record)} was not deleted: ${toError(error).message}`)
          }
        }),
      )
    }
  }

  /** The settings of the helper that sends the requests. */
  _httpConfig(section: HttpConfig = {}): HttpConfig {
    const { endpoint = section.endpoint, headers, onRequest = section.onRequest } = this.options
    return { ...section, endpoint, onRequest, defaultHeaders: { ...section.defaultHeaders, ...headers } }
  }

  _factory(name: string): Factory {
    const factory = Object.hasOwn(this.factories, name) ? this.factories[name] : undefined
    if (factory) return factory
    const names = Object.keys(this.factories)
    throw new RunthroughError(`There is no factory named "${name}".${didYouMean(String(name), names)}`, {
      code: 'FACTORY_UNKNOWN',
      hint: `Add it under \`factories\` in the config of the helper, which has: ${names.join(', ') || 'none'}.`,
    })
  }

  async _createItem(name: string, fields?: object, options?: object): Promise<unknown> {
    const { factory } = this._factory(name)
    const source = typeof factory === 'string' ? await load(name, factory) : factory
    const builder = source as Partial<Builder> | undefined
    if (typeof builder?.build === 'function') return builder.build(fields, options)
    throw new RunthroughError(`The "${name}" factory has no build() method.`, {
      code: 'FACTORY_LOAD',
      hint: `Point factories.${name}.factory at a module that exports a rosie Factory, or any object with build(fields).`,
    })
  }

  _remember(name: string, record: unknown): void {
    this.#used.add(name)
    this.created[name] ??= []
    this.created[name].push(record)
  }

  /** Waits for every request even if one fails, so that no record is made after the clean-up. */
  async _times<Item>(times: number, create: () => Promise<Item>): Promise<Item[]> {
    if (!/^\d+$/.test(String(times))) {
      throw new RunthroughError(`Cannot create ${formatValue(times)} records.`, {
        code: 'FACTORY_INPUT',
        hint: 'The second argument is how many to create.',
      })
    }
    const pending = Array.from({ length: Number(times) }, create)
    await Promise.allSettled(pending)
    return Promise.all(pending)
  }
}

export function refused(what: string, { status, data }: HttpResponse): RunthroughError {
  return new RunthroughError(`${what}: the server answered ${status} ${formatValue(data)}`, { code: 'FACTORY_REFUSED' })
}

async function load(name: string, path: string): Promise<unknown> {
  try {
    return await currentKernel().importConfigured(path, `factories.${name}.factory`)
  } catch (cause) {
    throw new RunthroughError(`The "${name}" factory did not load from ${path}: ${toError(cause).message}`, {
      code: 'FACTORY_LOAD',
      hint: `Check factories.${name}.factory in the config. A path starts from the project's folder.`,
      cause,
    })
  }
}
