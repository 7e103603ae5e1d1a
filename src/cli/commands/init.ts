import { existsSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import type { Command } from 'commander'
import { codeOf, RunthroughError } from '../../base/errors.js'
import { findConfigFile } from '../../kernel/config-file.js'
import { findBrowser, systemInstallCommand } from '../../web/drivers/find-browser.js'
import { withProject } from '../project.js'
import { addAgentInstructions } from '../scaffold/agents.js'
import { withQuestions } from '../scaffold/ask.js'
import { packageName, writeDefinitions } from '../scaffold/definitions.js'
import { createFile, isModuleFolder, literal } from '../scaffold/files.js'

interface Answers {
  typescript: boolean
  url: string
  agents: boolean
}

const DEFAULT_URL = 'http://localhost:3000'

const FIRST_TEST = `Feature('First steps')

// This page needs no server. To test your app, open a path under the config's url: I.amOnPage('/')
const PAGE = \`data:text/html,
  <label>Name <input id="who"></label>
  <button onclick="document.body.append('Hello, ' + who.value)">Greet</button>\`

Scenario('greets by name', ({ I }) => {
  I.amOnPage(PAGE)
  I.fillField('Name', 'Ada')
  I.click('Greet')
  I.see('Hello, Ada')
})
`

export default function addInit(program: Command): void {
  program
    .command('init')
    .description('create a config and a first test')
    .argument('[path]', "the project's folder", '.')
    .option('-y, --yes', 'ask nothing')
    .option('--typescript', 'write TypeScript (the default if the folder has a tsconfig.json)')
    .option('--no-typescript', 'write JavaScript')
    .option('--url <address>', `the address of the app under test (default: ${DEFAULT_URL})`)
    .option('--agents', 'write instructions for coding agents, to AGENTS.md; in an existing project, only those')
    .option('--no-agents', 'write none (the default)')
    .addHelpText('after', '\nExample:\n  runthrough init --yes --typescript')
    .action(async (path: string, flags: Partial<Answers> & { yes?: boolean }) => {
      const root = resolve(path)
      const existing = configIn(root)
      if (existing && flags.agents) return addAgentInstructions(root)
      if (existing) throw alreadyThere(existing)
      const defaults = { typescript: existsSync(join(root, 'tsconfig.json')), url: DEFAULT_URL, agents: false }
      await create(root, flags.yes ? { ...defaults, ...flags } : await askFor(flags, defaults))
    })
}

function configIn(root: string): string | undefined {
  try {
    return findConfigFile(root)
  } catch (error) {
    if (codeOf(error) === 'CONFIG_NOT_FOUND') return undefined
    throw error
  }
}

function alreadyThere(found: string): Error {
  return new RunthroughError(`This project has a config already: ${found}`, {
    code: 'CONFIG_EXISTS',
    hint: 'Run its tests with `npx runthrough run`, or add one with `npx runthrough generate:test`.',
  })
}

function askFor(given: Partial<Answers>, defaults: Answers): Promise<Answers> {
  // A script that passes the other two answers is asked nothing.
  const asks = given.typescript === undefined || given.url === undefined
  return withQuestions(async ask => ({
    typescript:
      given.typescript ?? /^[ty]/i.test(await ask('JavaScript or TypeScript?', defaults.typescript ? 'ts' : 'js')),
    url: given.url ?? (await ask('What is the address of your app?', defaults.url)),
    agents: given.agents ?? (asks && /^y/i.test(await ask('Write instructions for coding agents?', 'no'))),
  }))
}

async function create(root: string, { typescript, url, agents }: Answers): Promise<void> {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url))
    throw new RunthroughError(`"${url}" is not an http or https address.`, {
      code: 'INVALID_FLAG',
      hint: `For example: ${DEFAULT_URL}`,
    })
  const extension = typescript ? 'ts' : 'js'
  const type = `import(${literal(packageName(root))}).Config`
  const opening = typescript
    ? `export const config: ${type} =`
    : `/** @type {${type}} */\n${isModuleFolder(root) ? 'export const config' : 'exports.config'} =`
  const config = `${opening} {
  tests: './tests/**/*_test.${extension}',
  output: './output',
  helpers: {
    Puppeteer: { url: ${literal(url)}, show: false },
  },
  include: {},
  reporters: ['html'],
}
`
  const compilerOptions = {
    target: 'es2022',
    module: 'preserve',
    moduleDetection: 'force',
    noEmit: true,
    skipLibCheck: true,
    strict: typescript,
  }
  const files: Record<string, string> = {
    [`runthrough.config.${extension}`]: config,
    [`tests/first_test.${extension}`]: FIRST_TEST,
  }
  if (!existsSync(join(root, 'tsconfig.json')))
    files[typescript ? 'tsconfig.json' : 'jsconfig.json'] = `${JSON.stringify({ compilerOptions }, null, 2)}\n`
  for (const [name, text] of Object.entries(files)) {
    if (existsSync(join(root, name))) console.log(`Kept ${name}`)
    else createFile(join(root, name), text)
  }
  if (existsSync(join(root, 'steps.d.ts'))) console.log('Kept steps.d.ts')
  else {
    await withProject({ config: root, dryRun: true }, async codecept => {
      console.log(`Created ${relative('.', await writeDefinitions(codecept, root))}`)
    })
  }
  if (agents) addAgentInstructions(root)

  if (!findBrowser()) {
    const other = systemInstallCommand()
    console.log(
      `\nNo browser was found. Get one with:\n  npx runthrough install-browser${other ? `\nor:\n  ${other}` : ''}`,
    )
  }
  console.log(
    `\nRun the first test with:\n  npx runthrough run${root === process.cwd() ? '' : ` -c ${relative('.', root)}`}`,
  )
}
