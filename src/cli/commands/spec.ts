import { relative, resolve } from 'node:path'
import type { Command } from 'commander'
import { findFiles } from '../../base/glob.js'
import { RunthroughError } from '../../index.js'
import { toRegExp } from '../../runner/select.js'
import { existingFile } from '../existing-file.js'
import { addRunFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'

interface SpecFlags extends Flags {
  spec?: string
  specPattern: string
  specDir: string
  logDir?: string
}

export default function addSpec(program: Command): void {
  const command = addRunFlags(program.command('spec'))
    .description('run page specs, with or without a config file')
    .option('--spec <file>', 'one spec to run')
    .option('--specPattern <pattern>', "a regular expression for the specs' paths", 'spec\\.[cm]?js$')
    .option('--specDir <folder>', 'where to look for specs', '.')
    .option('--logDir <folder>', 'where to write the logs (default: "logs")')
    .addHelpText('after', '\nExample:\n  runthrough spec --specDir specs --verbose')
  // Here it may have a value, as in --verbose=1.
  Object.assign(command.options.find(option => option.long === '--verbose') ?? {}, {
    optional: true,
    description: "print the page's address at each step, and what the browser does",
  })
  command.action(({ verbose, ...flags }: SpecFlags) => {
    const debug = Boolean(flags.debug) || !['undefined', '0', 'false'].includes(String(verbose))
    return withProject(
      { ...flags, debug, steps: true, logDir: flags.logDir && resolve(flags.logDir) },
      async (codecept, signal) => {
        const files = flags.spec ? [existingFile(flags.spec, 'spec')] : findSpecs(flags)
        codecept.testFiles = files
        const suites = await codecept.collect()
        // A file that was meant to be a spec and is not one must not pass by being left out.
        const empty = files.find(file => !suites.some(suite => suite.file === file))
        if (empty) {
          throw new RunthroughError(`${relative('.', empty)} exports no spec.`, {
            code: 'INVALID_SPEC',
            hint: 'Export { description, steps, expectations }, or leave the file out with --specPattern.',
          })
        }
        await codecept.bootstrap()
        await codecept.run({}, { signal })
      },
      { needsConfig: false },
    )
  })
}

function findSpecs({ specDir, specPattern, passWithNoTests }: SpecFlags): string[] {
  const pattern = toRegExp(specPattern)
  const folder = resolve(specDir)
  const files = findFiles('**/*.{js,cjs,mjs,ts,cts,mts}', folder).filter(file => pattern.test(relative('.', file)))
  if (files.length > 0 || passWithNoTests) return files
  throw new RunthroughError(`No file in ${folder} matches ${pattern}.`, {
    code: 'NO_TESTS',
    hint: 'Check --specDir and --specPattern, or name a file with --spec.',
  })
}
