import { patch } from '../base/lease.js'
import { escapeLogCommands } from '../base/log-commands.js'
import type { Selection } from '../index.js'
import { describeTest } from '../model/plain-data.js'
import { shortPath } from '../reporters/format-failure.js'
import { selectedTests } from '../sdk/selected-tests.js'
import { type Flags, withProject } from './project.js'

export const selectionOf = (files: string[]): Selection => (files.length > 0 ? { file: files } : {})

export const pluralize = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`

/** `run --list`. With `--json`, the list is all that goes to stdout, whatever the project's code prints. */
export async function listTests(files: string[], flags: Flags): Promise<void> {
  const { stdout, stderr } = process
  const write = stdout.write.bind(stdout)
  if (flags.json) patch(stdout, 'write', () => stderr.write.bind(stderr))
  await withProject({ ...flags, dryRun: true }, async codecept => {
    const { output, root } = codecept
    const tests = (await selectedTests(codecept, selectionOf(files))).map(test => ({
      ...describeTest(test),
      suite: test.parent.title,
    }))
    if (flags.json) return write(escapeLogCommands(`${JSON.stringify({ version: 1, tests }, null, 2)}\n`))
    for (const { file, line, fullTitle, skipped } of tests) {
      const location = output.colors.gray(`${shortPath(file, root)}${line ? `:${line}` : ''}`)
      output.print(`${location}  ${fullTitle}${skipped ? output.colors.yellow(' (skipped)') : ''}`)
    }
    return output.print(
      `\n${pluralize(tests.length, 'test')} in ${pluralize(new Set(tests.map(({ file }) => file)).size, 'file')}`,
    )
  })
}
