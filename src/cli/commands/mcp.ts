import { resolve } from 'node:path'
import type { Command } from 'commander'
import { addProjectFlags } from '../flags.js'
import { type Flags, toOptions } from '../project.js'

export default function addMcp(program: Command): void {
  addProjectFlags(program.command('mcp'))
    .description('let a coding agent run, inspect and repair tests, as an MCP server on stdio')
    .option('--headed', "show the browser's window")
    .addHelpText('after', '\nExample:\n  runthrough mcp -c e2e/runthrough.config.js')
    .action(async (flags: Flags) => {
      const { CODECEPTJS_PROJECT_DIR: folder, CODECEPTJS_CONFIG: fromEnvironment } = process.env
      const config = flags.config ? resolve(flags.config) : fromEnvironment || undefined
      // The project outlives its runs, and so is not the command line's own.
      const { commandLine: _, ...options } = toOptions({ ...flags, keepsOutput: true })
      const controller = new AbortController()
      for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => controller.abort())
      const { serveMcp } = await import('../../servers/mcp/server.js')
      await serveMcp({ folder: resolve(folder || '.'), config, options }, program.version() ?? '', controller.signal)
    })
}
