import type { Command } from 'commander'
import { toError } from '../../base/errors.js'
import type { Codecept } from '../../index.js'
import { hasTerminal } from '../../plugins/debug/pause/pause.js'
import { Session } from '../../plugins/debug/pause/session.js'
import { addProjectFlags, type Flags, withProject } from '../project.js'
import { rehearse } from '../rehearse.js'

interface Browsing {
  options?: { url?: string }
  amOnPage?(path: string): unknown
}

export default function addShell(program: Command): void {
  addProjectFlags(program.command('shell'))
    .alias('sh')
    .description('try steps at a prompt, outside any test')
    .argument('[path]', "the project's folder")
    .addHelpText('after', `\nExample:\n  runthrough shell\n  echo "sendGetRequest('/health')" | runthrough shell`)
    .action((path: string | undefined, flags: Flags) =>
      withProject({ config: path, ...flags, keepsOutput: true }, async (codecept, signal) => {
        await codecept.bootstrap()
        await rehearse(codecept, 'shell', () => shell(codecept, signal))
      }),
    )
}

async function shell(codecept: Codecept, signal: AbortSignal): Promise<void> {
  const { output, recorder } = codecept
  const browser = Object.values(codecept.container.helpers() as Record<string, Browsing>).find(
    helper => helper.amOnPage && helper.options?.url,
  )
  await recorder
    .scope('open the home page', () => browser?.amOnPage?.('/'))
    .catch(error => output.warn(`The home page did not open: ${toError(error).message}`))
  const session = new Session(codecept)
  session.begin({}, { stepping: false })
  await session.prompt({ stepping: false, signal })
  // Commands from a pipe are a script, and a script that failed must say so.
  if (session.failures > 0 && !hasTerminal()) process.exitCode = 1
}
