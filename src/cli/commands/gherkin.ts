import { appendFileSync } from 'node:fs'
import { resolve, sep } from 'node:path'
import type { Command } from 'commander'
import { findFiles } from '../../base/glob.js'
import { portablePath } from '../../base/paths.js'
import { readTextLossy } from '../../base/text-files.js'
import { type Codecept, RunthroughError } from '../../index.js'
import { libraryOf } from '../../styles/gherkin/declare.js'
import { readFeature } from '../../styles/gherkin/parse.js'
import { featureFilesOf } from '../../styles/gherkin/plugin.js'
import { snippetFor } from '../../styles/gherkin/snippets.js'
import { stepFilesOf } from '../../styles/gherkin/step-files.js'
import { addProjectFlags, CONFIG_FLAG } from '../flags.js'
import { type Flags, withProject } from '../project.js'
import { initGherkin } from './gherkin-init.js'

interface SnippetFlags extends Flags {
  dryRun?: boolean
  feature?: string
  path?: string
}

export default function addGherkin(program: Command): void {
  const command = (name: string): Command =>
    program.command(`gherkin:${name}`).alias(`bdd:${name}`).argument('[path]', "the project's folder")

  command('init')
    .description('add Gherkin to a project, with a first feature and its step')
    .option(...CONFIG_FLAG)
    .addHelpText('after', '\nExample:\n  runthrough gherkin:init')
    .action((path: string | undefined, { config = path }: Flags) => initGherkin(config))

  addProjectFlags(command('steps'))
    .description('list the Gherkin step definitions')
    .addHelpText('after', '\nExample:\n  runthrough gherkin:steps | grep cart')
    .action((path: string | undefined, flags: Flags) => withGherkin(path, flags, listSteps))

  addProjectFlags(command('snippets'))
    .description('add a definition for each Gherkin step that has none')
    .option('--dry-run', 'print the definitions, and write nothing')
    .option('--feature <pattern>', 'look at these feature files only')
    .option('--path <file>', 'the step file to add to, in place of the first')
    .addHelpText('after', '\nExample:\n  runthrough gherkin:snippets --feature features/cart.feature')
    .action((path: string | undefined, flags: SnippetFlags) =>
      withGherkin(path, flags, codecept => addSnippets(codecept, flags)),
    )
}

/** As a dry run, so that no helper starts a browser. */
function withGherkin(path: string | undefined, flags: Flags, work: (codecept: Codecept) => void): Promise<void> {
  return withProject({ config: path, ...flags, dryRun: true }, codecept => {
    if (codecept.config.gherkin?.steps?.length) return work(codecept)
    throw codecept.configError('The config names no Gherkin step files.', {
      code: 'GHERKIN_OFF',
      hint: 'Run `runthrough gherkin:init`, or set `gherkin.steps`.',
    })
  })
}

function listSteps(codecept: Codecept): void {
  const { output } = codecept
  const { definitions } = libraryOf(codecept)
  output.print(definitions.length > 0 ? 'Gherkin Step Definitions:\n' : 'No Gherkin steps defined')
  for (const { pattern, line } of definitions)
    output.print('  %s %s', output.colors.bold(pattern), output.colors.green(line))
}

function addSnippets(codecept: Codecept, { dryRun, feature, path }: SnippetFlags): void {
  const { output, root } = codecept
  const short = (file: string): string => portablePath(root, file)
  const target = targetFile(codecept, path)
  const files = feature
    ? [process.cwd(), root].map(from => findFiles(feature, from)).find(found => found.length > 0)
    : featureFilesOf(codecept)
  if (!files?.length) {
    throw new RunthroughError(
      `No feature file matches ${JSON.stringify(feature ?? codecept.config.gherkin?.features ?? '')}.`,
      {
        code: 'NO_TESTS',
        hint: 'Check --feature, or `gherkin.features` in the config.',
      },
    )
  }

  const library = libraryOf(codecept)
  const snippets: string[] = []
  for (const file of files) {
    const { background = [], scenarios = [] } = readFeature(file, short(file)) ?? {}
    for (const step of [...background, ...scenarios.flatMap(scenario => scenario.steps)]) {
      if (library.matches(step.text).length > 0) continue
      const from = `${short(file)}:${step.location.line}`
      const { pattern, code } = snippetFor(step, library, { from, typed: /\.[cm]?ts$/.test(target) })
      // Later steps that this one covers need no definition of their own.
      library.define(pattern, () => {}, { file, line: from })
      snippets.push(code)
    }
  }
  if (snippets.length === 0) return output.print('No new snippets found')

  output.print('Snippets generated: %d\n\n%s\n', snippets.length, snippets.join('\n\n'))
  if (dryRun) return
  const present = readTextLossy(target) ?? ''
  const added = `${/(^|\n)$/.test(present) ? '' : '\n'}\n${snippets.join('\n\n')}\n`
  appendFileSync(target, present.includes('\r\n') ? added.replaceAll('\n', '\r\n') : added)
  output.print('Snippets added to %s', short(target))
}

function targetFile(codecept: Codecept, path: string | undefined): string {
  const { loader, root } = codecept
  const files = stepFilesOf(codecept)
  const meant = path === undefined ? files : [resolve(path), resolve(root, path)].map(each => loader.find(each, root))
  const target = meant.find(
    file => file !== undefined && files.includes(file) && !file.includes(`${sep}node_modules${sep}`),
  )
  if (target) return target
  throw codecept.configError(
    path ? `${path} is not one of the step files.` : 'The project has no step file to add to.',
    {
      code: 'INVALID_FLAG',
      hint: 'The file must exist, and `gherkin.steps` must name it.',
    },
  )
}
