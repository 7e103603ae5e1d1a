import type { Command } from 'commander'
import { toError } from '../../base/errors.js'
import { type Codecept, Suite, Test } from '../../index.js'
import { hasTerminal } from '../../plugins/pause/pause.js'
import { Session } from '../../plugins/pause/session.js'
import { addProjectFlags, type Flags, withProject } from '../project.js'

export default function addShell(program: Command): void {
  addProjectFlags(program.command('shell'))
    .alias('sh')
    .description('try steps at a prompt, outside any test')
    .argument('[path]', "the project's folder")
    .addHelpText('after', `\nExample:\n  runthrough shell\n  echo "sendGetRequest('/health')" | runthrough shell`)
    .action((path: string | undefined, flags: Flags) =>
      withProject({ config: path, ...flags }, async (codecept, signal) => {
        await codecept.bootstrap()
        await codecept.runScript(() => shell(codecept, signal), 'shell')
      }),
    )
}

/** Helpers are told of one test, so that they open their browser. It is no run, so no report is written over. */
async function shell(codecept: Codecept, signal: AbortSignal): Promise<void> {
  const { container, output, recorder } = codecept
  const suite = new Suite('Interactive shell')
  const test = suite.addTest(new Test('shell', undefined))
  const helpers = Object.values(container.helpers()) as Record<string, unknown>[]
  const tell = (helper: Record<string, unknown>, hook: string, subject: unknown): Promise<unknown> =>
    recorder.scope(hook, () => (helper[hook] as ((subject: unknown) => unknown) | undefined)?.call(helper, subject))
  const report = (error: unknown): void => codecept.reportError(error, 'A helper')

  try {
    for (const helper of helpers) await tell(helper, '_beforeSuite', suite)
    for (const helper of helpers) await tell(helper, '_before', test)
    const browser = helpers.find(helper => helper.amOnPage && (helper.options as { url?: string } | undefined)?.url)
    if (browser) {
      await tell(browser, 'amOnPage', '/').catch(error =>
        output.warn(`The home page did not open: ${toError(error).message}`),
      )
    }
    const session = new Session(codecept)
    session.begin({}, { stepping: false })
    await session.prompt({ stepping: false, signal })
    // Commands from a pipe are a script, and a script that failed must say so.
    if (session.failures > 0 && !hasTerminal()) process.exitCode = 1
  } finally {
    for (const helper of helpers) await tell(helper, '_after', test).catch(report)
    for (const helper of helpers) await tell(helper, '_afterSuite', suite).catch(report)
  }
}
