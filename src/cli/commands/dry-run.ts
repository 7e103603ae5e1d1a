import type { Command } from 'commander'
import { type Codecept, definePlugin, type Test } from '../../index.js'
import { stages } from '../../kernel/stages.js'
import { shortPath } from '../../reporters/format-failure.js'
import { selectedTests } from '../../sdk/selected-tests.js'
import { addIgnoredFlags, addProjectFlags, addSelectionFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'
import { selectionOf } from '../selection.js'

export default function addDryRun(program: Command): void {
  const command = addSelectionFlags(addProjectFlags(program.command('dry-run')))
  addIgnoredFlags(command, { '--all': 'all selected tests are listed anyway' })
    .description('list tests, or their steps, and perform nothing')
    .argument('[files...]', 'files, folders or patterns; file:line picks one test')
    .option('--steps', "run the tests' code, and print each step in place of performing it")
    .option('--numbers', "as --steps, with each step's number")
    .option('--bootstrap', "run the config's bootstrap and teardown too")
    .option('--no-ansi', 'use no colours')
    .addHelpText('after', '\nExample:\n  runthrough dry-run --steps --grep @smoke')
    .action(dryRun)
}

function dryRun(files: string[], { ansi, plugins = '', plugin = '', ...flags }: Flags): Promise<void> {
  const named = `${plugins},${plugin}`.split(',').filter(Boolean)
  const steps = Boolean(flags.steps || flags.numbers || flags.debug || flags.verbose)
  const options = {
    ...flags,
    ...(ansi ? {} : { colors: false }),
    steps,
    dryRun: true,
    plugins: named.filter(name => name !== 'all').join(','),
    ownPlugins: named.includes('all') ? [] : [disableThirdPartyPlugins(named)],
  }
  return withProject(options, async (codecept, signal) => {
    if (flags.bootstrap) await codecept.bootstrap()
    if (steps) await codecept.run(selectionOf(files), { signal })
    else printTests(codecept, await selectedTests(codecept, selectionOf(files)))
    codecept.output.print('\n--- DRY MODE: No tests were executed ---')
  })
}

/** A plugin that was written for CodeceptJS expects to be off in a dry run, and might upload its results. */
function disableThirdPartyPlugins(named: string[]) {
  return definePlugin({
    name: 'dryRun',
    setup({ hooks, container }) {
      hooks.config.tap({ name: 'dryRun', stage: stages.config.read }, ({ plugins }) => {
        for (const [name, options] of Object.entries(plugins)) {
          const isWanted = name in container.plugins() || named.some(entry => entry.split(':')[0] === name)
          if (options.require && !isWanted) options.enabled = false
        }
      })
    },
  })
}

function printTests({ output, root }: Codecept, tests: Test[]): void {
  const { colors } = output
  const suites = new Set(tests.map(test => test.parent))
  output.print(`Tests from ${root}:`)
  for (const suite of suites) {
    output.print(`\n${colors.bold(suite.title)} -- ${colors.gray(shortPath(suite.file, root))}`)
    for (const test of tests.filter(({ parent }) => parent === suite))
      output.print(`  ☐ ${test.title}${test.isPending() ? colors.yellow(' (skipped)') : ''}`)
  }
  output.print(`\n  Total: ${suites.size} suites | ${tests.length} tests`)
}
