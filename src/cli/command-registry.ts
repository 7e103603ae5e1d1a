import type { Command } from 'commander'

interface CommandModule {
  /** The commands and aliases that the module adds. */
  names: string[]
  load(): Promise<{ default(program: Command): void }>
}

export const commands: CommandModule[] = [
  { names: ['run'], load: () => import('./commands/run.js') },
  { names: ['run-workers'], load: () => import('./commands/run-workers.js') },
  { names: ['run-multiple'], load: () => import('./commands/run-multiple.js') },
  { names: ['agent'], load: () => import('./commands/agent.js') },
  { names: ['run-rerun'], load: () => import('./commands/run-rerun.js') },
  { names: ['provoke'], load: () => import('./commands/provoke.js') },
  { names: ['dry-run'], load: () => import('./commands/dry-run.js') },
  { names: ['merge-reports'], load: () => import('./commands/merge-reports.js') },
  { names: ['explain'], load: () => import('./commands/explain.js') },
  { names: ['accept'], load: () => import('./commands/accept.js') },
  { names: ['plan'], load: () => import('./commands/plan.js') },
  { names: ['spec'], load: () => import('./commands/spec.js') },
  { names: ['mark'], load: () => import('./commands/mark.js') },
  { names: ['init'], load: () => import('./commands/init.js') },
  { names: ['list', 'l', 'check', 'info'], load: () => import('./commands/inspect.js') },
  { names: ['def'], load: () => import('./commands/def.js') },
  {
    names: [
      ...['test', 'pageobject', 'object', 'helper', 'heal', 'prompt'].map(kind => `generate:${kind}`),
      ...['gt', 'gpo', 'go', 'gh', 'gr', 'gp', 'migrate'],
    ],
    load: () => import('./commands/generate.js'),
  },
  { names: ['mcp'], load: () => import('./commands/mcp.js') },
  { names: ['shell', 'sh'], load: () => import('./commands/shell.js') },
  { names: ['ui'], load: () => import('./commands/ui.js') },
  {
    names: ['gherkin', 'bdd'].flatMap(name => [`${name}:init`, `${name}:steps`, `${name}:snippets`]),
    load: () => import('./commands/gherkin.js'),
  },
  { names: ['install-browser'], load: () => import('./commands/install-browser.js') },
]
