// The config's `multiple`: the same tests in several browsers, each with an output folder of its own.

import { join, resolve } from 'node:path'
import { RunthroughError } from '../../base/errors.js'
import { findFiles } from '../../base/glob.js'
import { groupBy, isPlainObject, type PlainObject, toArray } from '../../base/objects.js'
import { didYouMean } from '../../base/suggest.js'
import type { ResolvedConfig } from '../../kernel/config.js'
import type { Kernel } from '../../kernel/kernel.js'
import { stages } from '../../kernel/stages.js'
import type { Test } from '../../model/test.js'
import { byGrep } from '../../runner/select.js'
import { invalidOption, type Profile, readCount } from '../options.js'
import type { Variant } from '../protocol.js'
import { bySuite, distribute } from './groups.js'
import type { Routes } from './routes.js'

const BROWSER_HELPERS = ['Puppeteer', 'Playwright', 'WebDriver', 'Appium']

interface Browser {
  /** Its index in the profile's list. */
  index: number
  name: string
  /** Its name, with a number that distinguishes it from others of that name in the list. */
  numbered: string
  outputName: unknown
  options: PlainObject
}

function browsersOf({ browsers }: Profile, { helpers }: ResolvedConfig): Browser[] {
  const usual = String(Object.values(helpers)[0]?.browser ?? 'default')
  const counts = new Map<string, number>()
  return (browsers?.length ? toArray(browsers) : [{}]).map((entry, index) => {
    const { outputName, ...options }: PlainObject = typeof entry === 'string' ? { browser: entry } : entry
    const name = String(options.browser ?? usual)
    counts.set(name, (counts.get(name) ?? 0) + 1)
    return { index, name, numbered: `${name}${counts.get(name)}`, outputName, options }
  })
}

/** The names of a profile's browsers, if the config has that profile. */
export function browserNames(config: ResolvedConfig, name: string): string[] | undefined {
  const profile = Object.hasOwn(config.multiple ?? {}, name) && config.multiple?.[name]
  return profile ? browsersOf(profile, config).map(browser => browser.name) : undefined
}

/** The profiles and browsers that names such as `smoke`, `smoke:firefox` and `all` mean. */
export function findProfiles(kernel: Kernel): { name: string; profile: Profile; browsers: Browser[] }[] {
  const { multiple } = kernel.config
  if (!isPlainObject(multiple) || Object.keys(multiple).length === 0) {
    throw kernel.configError('The config has no profiles under "multiple".', {
      code: 'UNKNOWN_PROFILE',
      hint: "For example: multiple: { smoke: { grep: '@smoke', browsers: ['chrome', 'firefox'] } }",
    })
  }
  const known = Object.keys(multiple)
  const wanted = toArray(kernel.opts.profiles)
    .flatMap(name => (name === 'all' && !known.includes(name) ? known : name))
    .map(name => (known.includes(name) ? [name] : name.split(':')))
  return groupBy(wanted, ([name]) => name).map(mentions => {
    const name = mentions[0]?.[0] ?? ''
    const profile = multiple[name]
    if (!known.includes(name) || !profile) throw unknown(`There is no profile "${name}" under "multiple".`, name, known)
    const all = browsersOf(profile, kernel.config)
    const names = all.map(browser => browser.name)
    for (const [, only] of mentions)
      if (only && !names.includes(only)) throw unknown(`The profile "${name}" has no browser "${only}".`, only, names)
    return { name, profile, browsers: all.filter(each => mentions.some(([, only]) => !only || only === each.name)) }
  })
}

function unknown(message: string, name: string, known: string[]): Error {
  return new RunthroughError(`${message}${didYouMean(name, known)}`, {
    code: 'UNKNOWN_PROFILE',
    hint: `Choose from: ${known.join(', ')}.`,
  })
}

/** A profile's test files: those of its own patterns, or else the config's. */
export function filesOf({ tests, gherkin }: Profile, { runner, root }: Kernel): string[] {
  const usual = runner.files.orDefault()
  const matching = (patterns: Profile['tests'], isFeature: boolean): string[] =>
    patterns === undefined
      ? usual.filter(file => /\.feature$/i.test(file) === isFeature)
      : toArray(patterns).flatMap(pattern => runner.files.match(pattern))
  for (const patterns of [tests, gherkin?.features]) findFiles(patterns, root, { setting: 'multiple' })
  return [...matching(tests, false), ...matching(gherkin?.features, true)]
}

/** Makes a host run its tests in the profiles that its options name. */
export function setUpProfiles(kernel: Kernel, routes: Routes): void {
  const profiles = findProfiles(kernel).map(({ profile }) => profile)
  const files = new Map<Profile, Set<string>>()
  kernel.hooks.ready.tap('profiles', () => {
    if (!profiles.some(({ tests, gherkin }) => tests ?? gherkin?.features)) return
    for (const profile of profiles) files.set(profile, new Set(filesOf(profile, kernel)))
    kernel.testFiles = [...files.values()].flatMap(own => [...own])
  })
  kernel.hooks.selectTests.tap({ name: 'profiles', stage: stages.selectTests.expand }, (tests, run) =>
    expand(kernel, tests, files, routes, run.chosen),
  )
}

/** Copies the tests for each profile and browser. With `workerPerProfile`, each copy of each chunk gets its own worker. */
function expand(
  kernel: Kernel,
  tests: Test[],
  files: Map<Profile, Set<string>>,
  routes: Routes,
  chosen: boolean,
): Test[] {
  const { workerPerProfile } = kernel.opts
  let runs = 0
  return findProfiles(kernel).flatMap(({ name, profile, browsers }) => {
    const own = tests.filter(test => files.get(profile)?.has(test.file) ?? true).filter(byGrep(profile.grep))
    if (own.length === 0 && tests.length > 0 && !chosen)
      kernel.output.warn(`The profile "${name}" has none of the selected tests.`)
    const chunks = (workerPerProfile ? chunksOf(name, profile, own, kernel.root) : [own]).filter(
      chunk => chunk.length > 0,
    )
    return chunks.flatMap(chunk =>
      browsers.flatMap(({ index, name: browser, numbered, outputName }) => {
        runs++
        const given: unknown = typeof outputName === 'function' ? outputName() : outputName
        const folder = folderName(workerPerProfile ? `${name}_${given ?? browser}_${runs}` : `${name}_${numbered}`)
        const label = `${name}:${numbered === `${browser}1` ? browser : numbered}`
        // A warm worker is kept for the same key, so the key must mean the same in a later run of other tests.
        const variant = { key: `${name} ${index} ${folder}`, profile: { name, browser: index, folder } }
        const copies = routes.copy(chunk, variant, label.replace(/\W/g, '-'))
        for (const copy of copies) copy.profile = label
        for (const [first] of bySuite(copies)) if (first) first.parent.title += ` [${label}]`
        if (workerPerProfile) routes.pin(copies, runs)
        return copies
      }),
    )
  })
}

export const folderName = (text: string): string => text.replace(/[^\p{L}\p{N}_-]/gu, '_')

function chunksOf(name: string, { chunks }: Profile, tests: Test[], root: string): Test[][] {
  if (chunks === undefined) return [tests]
  const byFile = groupBy(tests, test => test.file)
  if (typeof chunks !== 'function') return distribute(byFile, readCount(`multiple.${name}.chunks`, chunks))
  const groups: unknown = chunks(byFile.map(([test]) => test?.file ?? ''))
  if (!Array.isArray(groups)) throw invalidOption(`What multiple.${name}.chunks returns`, 'a list of lists', groups)
  return groups.map(group => {
    const files = new Set(toArray(group).map(file => resolve(root, String(file))))
    return tests.filter(test => files.has(test.file))
  })
}

/** Changes a worker's config to that of one browser of a profile. */
export function applyProfile(config: ResolvedConfig, chosen: NonNullable<Variant['profile']>): void {
  const { options = {} } = browsersOf(config.multiple?.[chosen.name] ?? {}, config)[chosen.browser] ?? {}
  const helpers = Object.entries(config.helpers).filter(([, helper]) => helper)
  const acting = helpers.filter(([name]) => BROWSER_HELPERS.includes(name))
  for (const [key, value] of Object.entries(options)) {
    const replaced = helpers.filter(([, helper]) => replaceDeep(helper, key, value))
    // An option that no helper has yet goes to the browser's helper, or failing that to the first.
    const fallback = replaced.length > 0 ? [] : helpers.slice(0, 1)
    for (const [, helper] of acting.length > 0 ? acting : fallback) helper[key] = value
  }
  config.output = join(config.output, folderName(chosen.folder))
}

function replaceDeep(object: PlainObject, key: string, value: unknown): boolean {
  const inner = Object.entries(object).filter(
    ([name, part]) => name !== key && isPlainObject(part) && replaceDeep(part, key, value),
  )
  if (!Object.hasOwn(object, key)) return inner.length > 0
  object[key] = value
  return true
}
