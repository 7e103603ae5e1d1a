import { execFileSync } from 'node:child_process'
import { arch, availableParallelism, release, totalmem, type } from 'node:os'
import type { Command } from 'commander'
import { codeOf, orUndefined } from '../../base/errors.js'
import { didYouMean } from '../../base/suggest.js'
import { Codecept, RunthroughError } from '../../index.js'
import { findBrowser } from '../../web/drivers/find-browser.js'
import { check } from '../check.js'
import { addIgnoredFlags, addProjectFlags, CONFIG_FLAG, positiveInteger } from '../flags.js'
import { type Flags, withProject } from '../project.js'

export default function addInspect(program: Command): void {
  addIgnoredFlags(addProjectFlags(program.command('list')), {
    '--docs': 'an editor shows each step’s documentation, after `def`',
  })
    .alias('l')
    .description('list the steps that I has')
    .argument('[path]', "the project's folder")
    .option('--action <name>', 'only this step')
    .addHelpText('after', '\nExample:\n  runthrough list --action fillField')
    .action((path: string | undefined, flags: Flags & { action?: string }) =>
      withProject({ config: path, ...flags, dryRun: true }, codecept => listSteps(codecept, flags.action)),
    )

  addProjectFlags(program.command('check'))
    .description('check that the config, the page objects and the tests load, and that the helpers start')
    .argument('[path]', "the project's folder")
    .option('-t, --timeout <ms>', 'how long all checks together may take', positiveInteger, 50_000)
    .addHelpText('after', '\nExample:\n  runthrough check -c ci.conf.js')
    .action((path: string | undefined, { timeout, ...flags }: Flags & { timeout: number }) =>
      check({ config: path, ...flags }, timeout),
    )

  program
    .command('info')
    .description('print the versions and the set-up, for a bug report')
    .argument('[path]', "the project's folder")
    .option(...CONFIG_FLAG)
    .addHelpText('after', '\nExample:\n  runthrough info')
    .action((path: string | undefined, { config = path }: Flags) => printInfo(program.version() ?? '', config))
}

async function listSteps(codecept: Codecept, only: string | undefined): Promise<void> {
  const { output } = codecept
  const steps = (await codecept.actions()).filter(({ owner }) => owner === 'I')
  const names = steps.map(({ name }) => name)
  const wanted = only?.replace(/^I\./, '')
  if (wanted && !names.includes(wanted))
    throw new RunthroughError(`I.${wanted} is not a step.${didYouMean(wanted, names)}`, { code: 'UNKNOWN_STEP' })
  output.print('List of test actions:')
  for (const { name, helper, parameters } of steps.filter(step => !wanted || step.name === wanted))
    output.print(` ${helper ? `${output.colors.gray(helper)} ` : ''}I.${output.colors.bold(name)}(${parameters})`)
}

/** Only names are printed, since options may hold passwords. */
async function printInfo(version: string, path: string | undefined): Promise<void> {
  const project = new Codecept()
  const config = await project.loadConfig(path).catch(error => {
    if (path || codeOf(error) !== 'CONFIG_NOT_FOUND') throw error
  })
  const plugins = Object.entries(config?.plugins ?? {}).filter(([, options]) => options.enabled)
  const facts = {
    Runthrough: version,
    Node: `${process.version} (${process.execPath})`,
    System: `${type()} ${release()} ${arch()}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GB`,
    Browser: describeBrowser(),
    Config: project.configFile,
    Helpers: Object.keys(config?.helpers ?? {}).join(', '),
    Plugins: plugins.map(([name]) => name).join(', '),
  }
  for (const [name, value] of Object.entries(facts)) console.log(`${`${name}:`.padEnd(12)}${value || 'none'}`)
}

function describeBrowser(): string | undefined {
  const path = findBrowser()?.path
  // On Windows, --version opens a window.
  if (!path || process.platform === 'win32') return path
  return (
    orUndefined(
      () =>
        `${execFileSync(path, ['--version'], { encoding: 'utf8', timeout: 10_000, stdio: 'pipe' }).trim()} (${path})`,
    ) ?? `${path} (it does not start)`
  )
}
