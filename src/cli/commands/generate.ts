import { statSync } from 'node:fs'
import { basename, extname, join, resolve } from 'node:path'
import type { Command } from 'commander'
import { invalidArgument, orUndefined } from '../../base/errors.js'
import { findFiles } from '../../base/glob.js'
import { toArray } from '../../base/objects.js'
import { Codecept, RunthroughError } from '../../index.js'
import { findConfigFile } from '../../kernel/config-file.js'
import { CONFIG_FLAG } from '../flags.js'
import { withProject } from '../project.js'
import { withQuestions } from '../scaffold/ask.js'
import { hasOwnDefinitions, packageName, writeDefinitions } from '../scaffold/definitions.js'
import { addToConfig, entryText } from '../scaffold/edit-config.js'
import { createFile, isModuleFolder, literal } from '../scaffold/files.js'

interface GenerateFlags {
  config?: string
  type?: string
}

/** The project that a file is made for, and the name that the user gave. */
interface GenerateRequest {
  project: Codecept
  name: string
  words: string[]
  extension: string
  isModule: boolean
}

const UNSUPPORTED = [
  ['migrate', '', 'Runthrough reads a JSON config as it is, so there is nothing to migrate.'],
  ['generate:heal', 'gr', 'Runthrough does not heal failed steps.'],
  ['generate:prompt', 'gp', 'Runthrough has no AI features.'],
] as const

export default function addGenerate(program: Command): void {
  const add = (
    kind: string,
    alias: string,
    what: string,
    example: string,
    make: (request: GenerateRequest, flags: GenerateFlags) => unknown,
  ): Command =>
    program
      .command(`generate:${kind}`)
      .alias(alias)
      .description(`create ${what}`)
      .argument('[name]', 'its name, which is asked for if it is left out')
      .option(...CONFIG_FLAG)
      .addHelpText('after', `\nExample:\n  runthrough ${alias} ${example}`)
      .action(
        async (name: string | undefined, flags: GenerateFlags) =>
          void (await make(await readRequest(name, flags), flags)),
      )

  add('test', 'gt', 'a test file', '"Shopping cart"', makeTest)
  add('pageobject', 'gpo', 'a page object, and add it to the config', 'login', request => makeObject(request, 'page'))
  add(
    'object',
    'go',
    'a support object, and add it to the config',
    'menu --type fragment',
    (request, { type = 'page' }) => makeObject(request, type),
  ).option('-t, --type <kind>', 'its kind, such as page, step or fragment (default: page)')
  add('helper', 'gh', 'a helper, and add it to the config', 'Database', makeHelper)

  for (const [name, alias, reason] of UNSUPPORTED) {
    const command = program
      .command(name, { hidden: true })
      .description('not supported')
      .allowExcessArguments()
      .allowUnknownOption()
    if (alias) command.alias(alias)
    command.action(() => {
      throw new RunthroughError(`The command ${name} is not supported. ${reason}`, { code: 'UNSUPPORTED' })
    })
  }
}

/** CodeceptJS takes the project's folder as this argument, in place of the name. */
function isProject(path: string): boolean {
  return orUndefined(() => statSync(path).isDirectory() && Boolean(findConfigFile(path))) ?? false
}

async function readRequest(argument: string | undefined, { config }: GenerateFlags): Promise<GenerateRequest> {
  const folder = argument !== undefined && isProject(argument) ? argument : undefined
  const project = new Codecept()
  await project.loadConfig(config ?? folder)
  const name = (folder ? undefined : argument) ?? (await withQuestions(ask => ask('What is its name?')))
  const words = wordsOf(name)
  if (words.length === 0)
    throw invalidArgument('A name with a letter or a digit in it is needed.', 'For example: runthrough gt login')
  const isTypeScript = [project.configFile, toArray(project.config.tests)[0]].some(path =>
    /\.[cm]?ts$/.test(path ?? ''),
  )
  return {
    project,
    name,
    words,
    extension: isTypeScript ? 'ts' : 'js',
    isModule: isTypeScript || isModuleFolder(project.root),
  }
}

const wordsOf = (text: string): string[] => text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').match(/[\p{L}\p{N}]+/gu) ?? []
const capitalize = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1)
const pascalCase = (words: string[]): string =>
  words
    .map(capitalize)
    .join('')
    .replace(/^\p{N}/u, '_$&')
const camelCase = ([first = '', ...rest]: string[]): string =>
  (first.toLowerCase() + rest.map(capitalize).join('')).replace(/^\p{N}/u, '_$&')

function makeTest({ project: { config, root }, name, words, extension }: GenerateRequest): void {
  const defaultPattern = `*_test.${extension}`
  // Of each choice in braces, the first is taken.
  const pattern = (toArray(config.tests)[0] ?? defaultPattern).replace(/\{([^,}]*)[^}]*\}/g, '$1')
  const parts = pattern.split('/')
  const folder = parts
    .slice(0, -1)
    .filter(part => part !== '**')
    .join('/')
    .replaceAll('*', 'new')
  const shape = /^[^*?[(]*\*[^*?[(]*$/.test(basename(pattern)) && extname(pattern) ? basename(pattern) : defaultPattern
  const path = resolve(root, folder || '.', shape.replace('*', words.join('_').toLowerCase()))
  createFile(
    path,
    `Feature(${literal(name)})\n\nScenario('does something', ({ I }) => {\n  I.say('Write the steps here')\n})\n`,
  )
  if (!findFiles(config.tests, root).includes(path)) console.log('`tests` in the config does not match this file yet.')
}

function makeObject(request: GenerateRequest, type: string): Promise<void> {
  const kind = wordsOf(type).join('').toLowerCase() || 'page'
  const words =
    request.words.length > 1 && request.words.at(-1)?.toLowerCase() === kind
      ? request.words.slice(0, -1)
      : request.words
  const text = `const { I } = inject()

${request.isModule ? 'export default' : 'module.exports ='} {
  // Put locators and methods here.
  open() {
    I.say(${literal(`Opening ${request.name}`)})
  },
}
`
  const path = `./${kind}s/${camelCase(words)}.${request.extension}`
  return addModule(request, 'include', camelCase([...words, kind]), path, text)
}

function makeHelper(request: GenerateRequest): Promise<void> {
  const name = pascalCase(request.words)
  const source = literal(packageName(request.project.root))
  const className = `${name.replace(/Helper$/, '') || 'Custom'}Helper`
  const text = `${request.isModule ? `import { Helper } from ${source}` : `const { Helper } = require(${source})`}

${request.isModule ? 'export default' : 'module.exports ='} class ${className} extends Helper {
  // Each method becomes a step of I, unless its name starts with _. Other helpers are in this.helpers.
  async grab${name}Config() {
    return this.config
  }
}
`
  return addModule(request, 'helpers', name, `./helpers/${camelCase(request.words)}.${request.extension}`, text)
}

async function addModule(
  { project }: GenerateRequest,
  section: 'include' | 'helpers',
  name: string,
  path: string,
  text: string,
): Promise<void> {
  const { root, config, configFile = '' } = project
  if (Object.hasOwn(config[section], name))
    throw project.configError(`\`${section}\` has "${name}" already.`, {
      code: 'NAME_TAKEN',
      hint: 'Choose another name.',
    })
  createFile(join(root, path), text)
  const entry = section === 'include' ? path : { require: path }
  if (!(await addToConfig(configFile, section, name, entry))) {
    throw new RunthroughError(`There is no clear place for "${name}" in ${configFile}, so it is unchanged.`, {
      code: 'CONFIG_NOT_EDITED',
      details: [{ title: `Add this to \`${section}\``, lines: [entryText(name, entry)] }],
    })
  }
  console.log(`Added ${name} to \`${section}\` in ${basename(configFile)}`)
  if (hasOwnDefinitions(root))
    await withProject({ config: configFile, dryRun: true }, codecept => writeDefinitions(codecept, root))
}
