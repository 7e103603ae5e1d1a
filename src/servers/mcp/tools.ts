// The tools have the names and arguments of CodeceptJS 4.2's server, and a few more arguments.
import { z } from 'zod'
import { DEFAULT_TIMEOUT_MS } from './protocol.js'

const milliseconds = z.number().min(0).max(3_600_000).optional()
const timeout = milliseconds.describe(`Milliseconds to wait for an answer. Default: ${DEFAULT_TIMEOUT_MS}.`)
const settleMs = milliseconds.describe('Extra milliseconds to wait before the page is read. Rarely needed.')
const plugins = z
  .record(z.string(), z.union([z.boolean(), z.null(), z.record(z.string(), z.unknown())]))
  .optional()
  .describe('Plugins to turn on, with their options. {"browser":{"show":true}} shows the window.')
const selection = {
  test: z.string().min(1).describe('A title, a tag, a file, file:line, or a part of a title or of a path.'),
  grep: z.string().optional().describe('A regular expression that the title must match too.'),
  timeout,
  plugins,
}
const filter = z.string().optional().describe('Lists only what contains this text.')

export const TOOLS = {
  list_tests: {
    description: 'Lists the tests by file, with their lines, and any file that does not load.',
    input: { filter },
  },
  list_actions: {
    description: "Lists what a test can call: the project's page objects and custom steps, and the steps of I.",
    input: { filter },
  },
  run_test: {
    description:
      'Runs tests from the start. At a failure it explains the cause and stays paused with the page open: use snapshot and run_code, edit the test, then call continue. It also pauses at pause() and pauseAt.',
    input: {
      ...selection,
      pauseAt: z
        .union([z.int().min(1), z.string().min(1)])
        .optional()
        .describe(
          'Pauses after the step of this number, after steps that contain this text or match this /regex/, or before file:line.',
        ),
    },
  },
  run_step_by_step: {
    description: 'As run_test, but pauses after each step. continue runs the next one.',
    input: selection,
  },
  run_code: {
    description:
      "Runs JavaScript in the paused test, or else in a blank browser, with await, I, page objects and fixtures: `I.click('Save')`. Gives the last expression's value and what changed on the page. A failure does not fail the test.",
    input: {
      code: z.string(),
      timeout,
      settleMs,
      saveArtifacts: z.boolean().optional().describe('Also saves a screenshot, and gives its path.'),
    },
  },
  snapshot: {
    description:
      'Gives the ARIA tree of the page and the path of a screenshot. With a locator it gives that part only, what the locator matches, and the best locator for each match.',
    input: {
      locator: z
        .union([z.string().min(1), z.record(z.string(), z.unknown())])
        .optional()
        .describe('CSS, XPath, the text of a button, the label of a field, or an object such as {"role":"dialog"}.'),
      offset: z.int().min(0).optional().describe('Gives the tree in full from this line on, counted from 0.'),
      fullPage: z.boolean().optional().describe('Takes the screenshot of the whole page.'),
      image: z.boolean().optional().describe('Includes the screenshot in the answer.'),
      settleMs,
    },
  },
  continue: {
    description:
      'Lets the paused test go on. After an edit of the test, a page object or a step definition, it goes on from the failed step in the same page. With no edit, a failure stands.',
    input: { timeout, retry: z.boolean().optional().describe('Runs the failed step again even with no edit.') },
  },
  cancel: {
    description: 'Ends the running or paused test, with its clean-up. The browser stays warm.',
    input: {},
  },
  start_browser: {
    description:
      'Opens a browser for run_code and snapshot. Other tools do so when they need to. Use it to choose a config or plugins.',
    input: { config: z.string().min(1).optional().describe('The config file, or the folder that holds it.'), plugins },
  },
  stop_browser: {
    description: 'Ends any test, closes the browser and runs the teardown. The next tool loads the project anew.',
    input: {},
  },
} satisfies Record<string, { description: string; input: z.ZodRawShape }>

export type ToolName = keyof typeof TOOLS
export type Input<Name extends ToolName> = z.infer<z.ZodObject<(typeof TOOLS)[Name]['input']>>
