import { existsSync } from 'node:fs'
import { relative } from 'node:path'
import type { Command } from 'commander'
import { escapeLogCommands } from '../../base/log-commands.js'
import { didYouMean } from '../../base/suggest.js'
import { RunthroughError, type TestInfo } from '../../index.js'
import { existingFile } from '../existing-file.js'
import { addRunFlags, addShellFlag } from '../flags.js'
import { type Flags, withProject } from '../project.js'

const PENDING = 2

export default function addPlan(program: Command): void {
  addShellFlag(addRunFlags(program.command('plan')))
    .description('run a plan, with or without a config file')
    .argument('<file>', 'the plan')
    .argument('[name]', 'one test of the file')
    .option('-l, --list', 'print the names of the tests as JSON, and run none')
    .addHelpText('after', '\nThe exit code is 0 if it passed, 1 if it failed, and 2 if it is pending.')
    .addHelpText('after', '\nExample:\n  runthrough plan checkout.js "Pay by card" -d')
    .action((file: string, name: string | undefined, { list, ...flags }: Flags) =>
      withProject(
        { ...flags, steps: true, dev: flags.dev ? 'wait' : false },
        async (codecept, signal) => {
          const path = existingFile(file, 'plan')
          if (existsSync('prescript.config.js'))
            codecept.output.warn('prescript.config.js is not read. A plugin can wrap actions, with the wrapStep hook.')
          const tests = (await codecept.collect(path)).flatMap(suite => suite.tests)
          if (list) return console.log(escapeLogCommands(JSON.stringify(tests.map(test => test.title))))
          const mayBeNone = flags.passWithNoTests && !tests.some(test => name === undefined || test.title === name)
          const chosen = mayBeNone ? new Set() : choose(tests, name, Boolean(flags.dev), relative('.', path))
          await codecept.bootstrap()
          const result = await codecept.run({ file: path, filter: ({ uid }) => chosen.has(uid) }, { signal })
          if (!result.hasFailed && result.tests.some(test => test.meta.pendingStep)) process.exitCode ||= PENDING
        },
        { needsConfig: false },
      ),
    )
}

function choose(tests: TestInfo[], name: string | undefined, onlyOne: boolean, file: string): Set<string> {
  const titles = tests.map(test => test.title)
  const chosen = tests.filter(test => name === undefined || test.title === name)
  const details = [{ title: 'Its tests', lines: titles }]
  if (tests.length === 0)
    throw new RunthroughError(`${file} declares no steps.`, {
      code: 'NO_TESTS',
      hint: 'Call test() or action() in it.',
    })
  if (chosen.length === 0) {
    const message = `${file} has no test "${name}".${didYouMean(name ?? '', titles)}`
    throw new RunthroughError(message, { code: 'NO_TESTS', details })
  }
  if (onlyOne && chosen.length > 1) {
    const hint = `Name one: runthrough plan -d ${file} ${JSON.stringify(titles[0])}`
    throw new RunthroughError(`The shell takes one test, and ${file} has several.`, {
      code: 'INVALID_FLAG',
      hint,
      details,
    })
  }
  return new Set(chosen.map(test => test.uid))
}
