import { fork, spawn } from 'node:child_process'
import { once } from 'node:events'
import type { Command } from 'commander'
import { commander } from '../commander.js'
import { addProjectFlags } from '../flags.js'
import { withInterrupt } from '../process.js'
import type { Flags } from '../project.js'

interface UiFlags extends Flags {
  port?: number
  open: boolean
}

export default function addUi(program: Command): void {
  addProjectFlags(program.command('ui'))
    .description('run, watch and debug tests in a local web page')
    .argument('[files...]', "files or patterns to show in place of the config's; with them, no config is needed")
    .option('--port <number>', 'the port on 127.0.0.1 (default: a free one)', portNumber)
    .option('--no-open', 'only print the URL')
    .option('--headed', "show the window of the tests' browser")
    .option('--no-trace', 'keep no copy of the page at each step')
    .option('--no-timeouts', 'turn all timeouts off')
    .addHelpText('after', '\nExample:\n  runthrough ui --port 8123')
    .action((files: string[], { port = 0, open, ...flags }: UiFlags) =>
      withInterrupt(async signal => {
        const { UiServer } = await import('../../servers/ui/server.js')
        const server = await UiServer.start(port, () => startProject(files, flags))
        console.log(`The UI is at ${server.url}\nWhoever has this URL can run code as you. Press Ctrl+C to stop.`)
        if (open && process.stdout.isTTY && !process.env.CI) openInBrowser(server.oneTimeUrl())
        if (!signal.aborted) await once(signal, 'abort')
        await server.close()
        // A signal is the only way to end it, and so is no failure.
        process.exitCode = 0
      }),
    )
}

function startProject(files: string[], flags: Flags) {
  return fork(new URL('../ui-project.js', import.meta.url), {
    // Unlike arguments, the environment is not for other users to read, and --override may hold a password.
    env: { ...process.env, RUNTHROUGH_UI_PROJECT: JSON.stringify({ files, flags }) },
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    // In a group of its own, it does not get the terminal's Ctrl-C besides the server's request to close.
    detached: process.platform !== 'win32',
  })
}

/** If there is no browser to open, the printed URL has to do. */
function openInBrowser(url: string): void {
  const opener = { darwin: 'open', win32: 'explorer.exe' }[process.platform as string] ?? 'xdg-open'
  spawn(opener, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref()
}

function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 16) return Number(text)
  throw new (commander().InvalidArgumentError)('It must be a whole number from 0 to 65535.')
}
