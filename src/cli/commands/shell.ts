import type { Command } from 'commander'
import { toError } from '../../base/errors.js'
import type { Codecept } from '../../index.js'
import { hasTerminal } from '../../plugins/debug/pause.js'
import { Repl } from '../../plugins/debug/terminal/repl.js'
import { explore } from '../../sdk/explore.js'
import { findHelpers } from '../../web/browser-helper.js'
import { addProjectFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'

export default function addShell(program: Command): void {
  addProjectFlags(program.command('shell'))
    .alias('sh')
    .description('try steps at a prompt, outside any test')
    .argument('[path]', "the project's folder")
    .addHelpText('after', `\nExample:\n  runthrough shell\n  echo "sendGetRequest('/health')" | runthrough shell`)
    .action((path: string | undefined, flags: Flags) =>
      withProject({ config: path, ...flags, keepsOutput: true }, async (codecept, signal) => {
        await codecept.bootstrap()
        await codecept.inScope(() => shell(codecept, signal))
      }),
    )
}

async function shell(codecept: Codecept, signal: AbortSignal): Promise<void> {
  const session = await explore(codecept, [signal])
  const { hold } = session
  if (!hold) return
  const browser = findHelpers(codecept, 'amOnPage').find(helper => helper.options?.url)
  await hold
    .queue('open the home page', () => browser?.amOnPage('/'))
    .catch(error => codecept.output.warn(`The home page did not open: ${toError(error).message}`))
  const repl = new Repl(codecept)
  repl.begin(hold, { stepping: false })
  await repl.prompt(hold, { stepping: false })
  if (!hold.signal.aborted) await session.resume()
  // Commands from a pipe are a script, and a script that failed must say so.
  if (repl.failures > 0 && !hasTerminal()) process.exitCode = 1
}
