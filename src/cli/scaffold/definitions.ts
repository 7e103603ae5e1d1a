import { createRequire } from 'node:module'
import { join } from 'node:path'
import { getTsconfig } from 'get-tsconfig'
import { orUndefined } from '../../base/errors.js'
import { saveFile } from '../../base/files.js'
import { isInside, portablePath } from '../../base/paths.js'
import { isUserFile } from '../../base/stack.js'
import { readTextLossy } from '../../base/text-files.js'
import { publicMethods } from '../../container/helper-registry.js'
import type { Codecept } from '../../index.js'
import { keyOf, literal } from './files.js'

const HEADER = '// Written by `runthrough def`. Run that again after changing `helpers` or `include`.'
const CUSTOM_STEP = `type Own = Custom extends Actor & infer Added ? Added : Custom
type CustomStep<Name> = Name extends keyof Own ? Own[Name] : Untyped
`
const OF_PLUGINS = `type OfPlugins<Names extends string> = HelperSteps<Pick<PluginSteps, Names & keyof PluginSteps>> &
  Record<Exclude<Names, keyof PluginSteps>, Untyped>
`
const TYPED_HELPERS =
  /^(Puppeteer|Playwright|WebDriver|REST|GraphQL|JSONResponse|(Api|GraphQL)DataFactory|FileSystem|Expect(Helper)?|Mochawesome)$/

/** Whether the folder has definitions that `def` wrote, and so may be written again without asking. */
export function hasOwnDefinitions(folder: string): boolean {
  const path = join(folder, 'steps.d.ts')
  return readTextLossy(path)?.startsWith(HEADER) ?? false
}

/** Writes `steps.d.ts`, which gives `I` and the page objects their types, and returns its path. */
export async function writeDefinitions(codecept: Codecept, folder: string): Promise<string> {
  const text = await codecept.inScope(async () => {
    await codecept.container.loadIncludes()
    return new Definitions(codecept, folder).toString()
  })
  const path = join(folder, 'steps.d.ts')
  saveFile(path, text)
  return path
}

/** The name that the package is installed under. A project may have it in the place of CodeceptJS. */
export function packageName(root: string): string {
  const resolves = (name: string): boolean => {
    return orUndefined(() => Boolean(createRequire(join(root, '_')).resolve(`${name}/globals`))) ?? false
  }
  return ['runthrough', 'codeceptjs'].find(resolves) ?? 'runthrough'
}

class Definitions {
  readonly #readsJavaScript: boolean

  constructor(
    private readonly codecept: Codecept,
    private readonly folder: string,
  ) {
    const tsconfig = getTsconfig(codecept.root)?.config
    const { allowJs, checkJs } = tsconfig?.compilerOptions ?? {}
    this.#readsJavaScript = !tsconfig || Boolean(allowJs ?? checkJs)
  }

  toString(): string {
    const { container, config, root } = this.codecept
    const name = literal(packageName(root))
    const helpers = Object.entries(container.helpers())
    const ofHelpers = new Set(helpers.flatMap(([, helper]) => publicMethods(helper)))
    const actor = container.actor() as unknown as Record<string, unknown>
    const ofPlugins = Object.keys(actor).filter(step => container.stepSetOf(step))
    const plugins = ofPlugins.length ? `OfPlugins<${ofPlugins.map(literal).join(' | ')}>` : 'object'
    const custom = Object.keys(actor).filter(
      step => !ofHelpers.has(step) && !ofPlugins.includes(step) && !['say', 'retry', 'limitTime'].includes(step),
    )
    const customModule = this.#moduleOf(config.include.I ?? config.include[container.actorAlias])
    // The module's type is made of Actor itself. Only in a method's signature does the compiler allow that circle.
    const customMember = (step: string): string => {
      if (!customModule || typeof actor[step] !== 'function') return `${keyOf(step)}: ${typeOfValue(actor[step])}`
      const type = `CustomStep<${literal(step)}>`
      return `${keyOf(step)}(...args: Parameters<${type}>): ReturnType<${type}>`
    }
    const supports = container.supportNames().filter(support => support !== 'I')
    const members = (lines: string[]): string =>
      lines.length > 0 ? `{\n${lines.map(line => `    ${line}\n`).join('')}  }` : '{}'
    return `${HEADER}
import ${name.replace(/'$/, "/globals'")}
import type { ${customModule || container.actorAlias !== 'I' ? 'Actor, ' : ''}HelperSteps, HelperTypes${ofPlugins.length ? ', PluginSteps' : ''} } from ${name}

/** What the container makes of a module: a class is constructed, and a function is called. */
type Made<Module> = Module extends { default: infer Main }
  ? Made<Main>
  : Module extends new (...args: any[]) => infer Instance
    ? Instance
    : Module extends () => infer Returned
      ? Awaited<Returned>
      : Module
type BuiltIn<Name> = Name extends keyof HelperTypes ? HelperSteps<Made<HelperTypes[Name]>> : unknown
type Untyped = (...args: any[]) => any
${ofPlugins.length ? OF_PLUGINS : ''}${customModule ? `type Custom = Made<${customModule}>\n${CUSTOM_STEP}` : ''}
type Steps = ${[...helpers.map(([helperName, helper]) => this.#stepsOf(helperName, helper)), plugins].join(' &\n  ')}

declare module ${name} {
  interface Actor extends Steps ${members(custom.map(customMember))}
  interface SupportObjects ${members(supports.map(support => `${keyOf(support)}: ${this.#supportType(support)}`))}
}
`
  }

  #stepsOf(name: string, helper: object): string {
    const source = this.codecept.config.helpers[name]?.require
    if (source === undefined && TYPED_HELPERS.test(name)) return `BuiltIn<${literal(name)}>`
    const module = this.#moduleOf(source)
    if (module) return `HelperSteps<Made<${module} extends Record<${literal(name)}, infer Named> ? Named : ${module}>>`
    return `Record<${publicMethods(helper).map(literal).join(' | ') || 'never'}, Untyped>`
  }

  #supportType(name: string): string {
    if (name === this.codecept.container.actorAlias) return 'Actor'
    if (orUndefined(() => this.codecept.container.support(name)) === undefined) return 'any'
    const module = this.#moduleOf(this.codecept.config.include[name])
    return module ? `Made<${module}>` : typeOfValue(this.codecept.container.support(name))
  }

  /** The type of a module of the project, if the compiler can read it. */
  #moduleOf(source: unknown): string | undefined {
    if (typeof source !== 'string') return undefined
    const file = this.codecept.findConfigured(source, 'The config')
    if (!isUserFile(file) || !(/\.[cm]?tsx?$/.test(file) || (this.#readsJavaScript && /\.[cm]?jsx?$/.test(file))))
      return undefined
    const path = portablePath(this.folder, file).replace(/\.([cm]?)tsx?$/, '.$1js')
    return `typeof import(${literal(isInside(this.folder, file) ? `./${path}` : path)})`
  }
}

/** With no source to read, a value still shows the names of its members. */
function typeOfValue(value: unknown): string {
  if (typeof value === 'function') return 'Untyped'
  if (['string', 'number', 'boolean'].includes(typeof value)) return typeof value
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return 'any'
  const names = [...new Set([...Object.keys(value), ...publicMethods(value)])]
  return names.length > 0 ? `Record<${names.map(literal).join(' | ')}, any>` : 'any'
}
