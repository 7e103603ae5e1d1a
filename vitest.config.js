import { availableParallelism } from 'node:os'
import { relative } from 'node:path'
import { globSync } from 'tinyglobby'
import { defineConfig } from 'vitest/config'
import { BaseSequencer } from 'vitest/node'

const root = import.meta.dirname
const PACKAGES = '**/node_modules/**'

/** A test file belongs to the first project that matches it. The last matches all, so each file is in exactly one. */
const PROJECTS = {
  package: ['{package,types,docs,ecosystem,bench}/**/*', 'sdk/examples'],
  drivers: ['web/drivers/**/*', 'web/api/*', 'web/page-steps/*', 'reporters/html/{drivers,stored-page,viewer}'],
  widgets: ['widgets/*'],
  browser: [
    'web/reuse/*',
    'web/{memory,processes,project}',
    'faults/{arguments,browser,chaos,fake-timers,limits}',
    'cli/{scaffold,watch}',
    'plugins/{debug,optional}/**/*',
    'plugins/provoke/command',
    'reporters/html/report',
    'plugins/default/snapshots/*',
    'web/aria/in-page',
    'reporters/record/record',
    'sdk/browser',
    'servers/mcp',
    'servers/ui/page',
    'styles/marker/**/*',
    'styles/{mixed,spec}',
    'workers/faults',
  ],
  unit: [
    '{assertions,base,layout,recorder,support}/**/*',
    'helpers/{factories,file-system,json-response,rest}',
    'compat/translation',
    'kernel/members',
    'plugins/provoke/search',
    'reporters/secret-source',
    'sdk/{disposing,following,lifecycle,running}',
    'styles/never-run',
    'web/{reference,text}',
    'web/aria/text',
    'workers/{plan,queue/paths}',
  ],
  cli: ['**/*'],
}

/** These start first, in this order, so that no long file runs alone at the end. The others keep vitest's order. */
const LONGEST = [
  'web/drivers/firefox-conformance',
  'package/install',
  'web/drivers/*',
  'docs/samples',
  'faults/*',
  'workers/queue/queue',
  'styles/marker/*',
]

/** What `npm run test:fast` runs of the `cli` project. */
const FAST = ['cli/run', 'kernel/failures', 'reporters/console', 'styles/{gherkin/run,scenario/structure}']
if (process.env.npm_lifecycle_event === 'test:fast') PROJECTS.cli = FAST

const globOf = pattern => `test/${pattern}.test.{js,ts}`

function filesOf(pattern) {
  const files = globSync(globOf(pattern), { cwd: root, ignore: PACKAGES })
  if (files.length === 0) throw new Error(`vitest.config.js names ${pattern}, which matches no test file.`)
  return files
}

for (const pattern of [...Object.values(PROJECTS).flat(), ...FAST]) filesOf(pattern)
const longest = LONGEST.flatMap(filesOf)

class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => {
      const index = longest.indexOf(relative(root, moduleId).replaceAll('\\', '/'))
      return index < 0 ? longest.length : index
    }
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b))
  }
}

export default defineConfig({
  test: {
    projects: Object.entries(PROJECTS).map(([name, patterns], index, all) => ({
      extends: true,
      test: {
        name,
        include: patterns.map(globOf),
        exclude: [PACKAGES, ...all.slice(0, index).flatMap(([, earlier]) => earlier.map(globOf))],
        // Tests without a browser spend more of their time waiting, so more of a file's tests can overlap.
        maxConcurrency: name === 'cli' ? 3 : 2,
      },
    })),
    // Tests use the build, as users do. Vite must not transform it, or the process would hold two copies.
    server: { deps: { external: [/\/dist\//] } },
    pool: 'forks',
    // One more than the cores fills the time in which a file waits for a browser or a deadline.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: LongestFirst },
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
})
