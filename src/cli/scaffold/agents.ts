import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createFile } from './files.js'

const INSTRUCTIONS = new URL('../../../docs/guide/agent-instructions.md', import.meta.url)

/** Writes the instructions for coding agents. A project's own AGENTS.md is left as it is. */
export function addAgentInstructions(root: string): void {
  const name = ['AGENTS.md', 'AGENTS.runthrough.md'].find(each => !existsSync(join(root, each)))
  if (!name) return console.log('Kept AGENTS.runthrough.md')
  createFile(join(root, name), readFileSync(INSTRUCTIONS, 'utf8'))
  if (name !== 'AGENTS.md') console.log(`Kept AGENTS.md. Add a line there that points to ${name}.`)
  console.log('Give your agent this command as an MCP server: npx runthrough mcp')
}
