import { existsSync, statSync } from 'node:fs'
import { basename, resolve } from 'node:path'
import type { Command } from 'commander'
import { isInside, portablePath } from '../../base/paths.js'
import { acceptSnapshots, type Codecept, type PendingSnapshot, pendingSnapshots, RunthroughError } from '../../index.js'
import { addProjectFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'

interface AcceptFlags extends Flags {
  from?: string[]
  list?: boolean
}

export default function addAccept(program: Command): void {
  addProjectFlags(program.command('accept'))
    .description("make the last run's screenshots and ARIA snapshots the baselines")
    .argument(
      '[tests...]',
      "only these: a test's title or a part of it, a file, file:line, a folder or a snapshot's name",
    )
    .option(
      '--from <folder>',
      "take them from this folder of output, such as CI's; may be repeated",
      (folder, all: string[] = []) => [...all, folder],
    )
    .option('--list', 'list what would be accepted, and change nothing')
    .addHelpText('after', '\nExample:\n  runthrough accept --from downloaded-shards')
    .action((tests: string[], { from, list, ...flags }: AcceptFlags) =>
      // As a dry run, the project starts no helper or server, and does not empty its output folder.
      withProject({ ...flags, dryRun: true }, codecept => accept(codecept, tests, { from, list })),
    )
}

const titleOf = ({ test }: PendingSnapshot) => `${test.suite}: ${test.title}`

/** What is named in full comes first, so that "cart" does not also take "cart page". */
function select(pending: PendingSnapshot[], wanted: string, root: string): PendingSnapshot[] {
  const [, path = '', line] = /^(.*?)(?::(\d+))?$/s.exec(wanted) ?? []
  const isAt = ({ test }: PendingSnapshot) =>
    [resolve(path), resolve(root, path)].some(it => isInside(it, resolve(root, test.file))) &&
    (!line || test.line === Number(line))
  const tiers: ((snapshot: PendingSnapshot) => boolean)[] = [
    it => [it.id, it.test.uid, it.test.title, titleOf(it)].includes(wanted),
    it => isAt(it) || [it.name, it.test.suite, basename(it.test.file)].includes(wanted),
    it => titleOf(it).includes(wanted),
  ]
  const found = wanted.trim() ? tiers.map(tier => pending.filter(tier)).find(matches => matches.length > 0) : undefined
  if (found) return found
  throw new RunthroughError(`"${wanted}" matches no test that has a snapshot to accept.`, {
    code: 'NO_TESTS',
    details: pending.length
      ? [{ title: 'These have one', lines: [...new Set(pending.map(titleOf))].slice(0, 20) }]
      : [],
  })
}

async function accept(codecept: Codecept, args: string[], { from = [], list }: AcceptFlags): Promise<void> {
  const { output, root, outputDir } = codecept
  // A folder that holds a run's output cannot be meant as a folder of tests.
  const holdsOutput = async (arg: string) =>
    existsSync(arg) &&
    statSync(arg).isDirectory() &&
    !isInside(resolve(arg), root) &&
    (await pendingSnapshots(codecept, { from: arg })).length > 0
  const tests: string[] = []
  for (const arg of args) ((await holdsOutput(arg)) ? from : tests).push(arg)

  const pending = await pendingSnapshots(codecept, { from })
  if (!pending.length && !from.length && !existsSync(outputDir)) {
    throw new RunthroughError(`There is no run to accept snapshots from: ${outputDir} is missing.`, {
      code: 'NO_LAST_RUN',
      hint: 'Run the tests first, or name the output of a run with --from.',
    })
  }
  const chosen = tests.length ? [...new Set(tests.flatMap(wanted => select(pending, wanted, root)))] : pending
  if (!chosen.length) return output.print('There is nothing to accept: no failed check has left a snapshot.')
  if (!list) await acceptSnapshots(codecept, { from, ids: chosen.map(({ id }) => id) })
  for (const snapshot of chosen) {
    const { isNew, baseline } = snapshot
    output.print(
      `  ${isNew ? 'new    ' : 'changed'}  ${portablePath(root, baseline)}  ${output.colors.dim(titleOf(snapshot))}`,
    )
  }
  const count = new Set(chosen.map(({ baseline }) => baseline)).size
  output.print(`${list ? 'Would accept' : 'Accepted'} ${count} ${count === 1 ? 'snapshot' : 'snapshots'}.`)
}
