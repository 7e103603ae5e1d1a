import { join } from 'node:path'
import { type Command, Option } from 'commander'
import { escapeLogCommands } from '../../base/log-commands.js'
import { type MarkOptions, mark, reportAsHtml, type SubmissionReport } from '../../entries/marker.js'
import { oneLine, submissionAsText, totalsOf } from '../../styles/marker/report/text.js'
import { printable } from '../../styles/marker/strings.js'
import { isBatch } from '../../styles/marker/submissions.js'
import { withInterrupt } from '../process.js'

type MarkFlags = MarkOptions & { format: 'text' | 'html' | 'json' }

export default function addMark(program: Command): void {
  program
    .command('mark')
    .description("mark students' pages; no config file is read")
    .argument('<modules...>', 'marking modules, each of which exports runTest')
    // It takes all that follows, so that a pattern which the shell has expanded never makes a student's file a module.
    .requiredOption('--page <pages...>', 'an HTML file, a folder, an address, or a glob pattern of submissions')
    .addOption(new Option('--format <format>', 'what to print').choices(['text', 'html', 'json']).default('text'))
    .option('--out <folder>', 'where to write the table and the reports (default for a class: "marks")')
    .option('--allow <origins...>', 'other origins that a page may reach')
    .option('--limit <seconds>', 'the time for one module on one page (default: 10)')
    .option('--memory <megabytes>', 'the memory for one page (default: 512)')
    .option('--wait <seconds>', 'how long a check that does not hold is tried again (default: 1)')
    .option('--concurrency <count>', 'how many pages to mark at once (default: the cores, up to 8)')
    .addHelpText('after', "\nExample:\n  runthrough mark check.js --page 'submissions/*'")
    .action((modules: string[], flags: MarkFlags) => withInterrupt(signal => markAndPrint(modules, flags, signal)))
}

async function markAndPrint(modules: string[], { format, ...flags }: MarkFlags, signal: AbortSignal): Promise<void> {
  const many = isBatch(flags.page, process.cwd())
  const out = flags.out ?? (many ? 'marks' : undefined)
  // Standard output holds the report alone where a program is meant to read it.
  const print = (text: string, stream: NodeJS.WriteStream = process.stdout): boolean =>
    stream.write(escapeLogCommands(text))
  const progress = (text: string): boolean => print(text, format === 'text' ? process.stdout : process.stderr)
  const report = await mark(modules, {
    ...flags,
    ...(out && { out }),
    signal,
    onPrint: (text, name) => progress(many ? text.replace(/^(?=.)/gm, () => `[${oneLine(printable(name))}] `) : text),
    onSubmission: (submission: SubmissionReport) => format === 'text' && progress(`${submissionAsText(submission)}\n`),
  })
  if (format === 'json') print(`${JSON.stringify(report, null, 2)}\n`)
  else if (format === 'html') print(reportAsHtml(report))
  else progress(`${totalsOf(report)}\n`)
  if (out) progress(`The table is in ${join(out, 'marks.html')} and ${join(out, 'marks.csv')}.\n`)
  if (!report.passed) process.exitCode = 1
}
