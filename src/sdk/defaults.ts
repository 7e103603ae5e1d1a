import { codeceptjsCompat, mochaReporters } from '../compat/plugin.js'
import { translation } from '../compat/translation/plugin.js'
import { browserHelpers } from '../helpers/browser/plugin.js'
import { apiHelpers } from '../helpers/plugin.js'
import { leftoverWork } from '../kernel/leftover-work.js'
import type { AnyPlugin } from '../kernel/plugin.js'
import { debugSupport } from '../plugins/debug/plugin.js'
import { affectedTests } from '../plugins/default/affected-tests.js'
import { configCheck } from '../plugins/default/config-check.js'
import { configRules } from '../plugins/default/config-rules.js'
import { consoleCapture } from '../plugins/default/console-capture.js'
import { cookies } from '../plugins/default/cookies.js'
import { earlySecrets } from '../plugins/default/early-secrets.js'
import { emptyOutputFolder } from '../plugins/default/empty-output-folder.js'
import { failureScreenshot } from '../plugins/default/failure-screenshot.js'
import { fixtures } from '../plugins/default/fixtures/plugin.js'
import { commonGlobals } from '../plugins/default/globals.js'
import { headed } from '../plugins/default/headed.js'
import { helperOverrides } from '../plugins/default/helper-overrides.js'
import { lastRun } from '../plugins/default/last-run.js'
import { maskSensitiveData } from '../plugins/default/mask-sensitive-data.js'
import { pageSteps } from '../plugins/default/page-steps.js'
import { quarantine } from '../plugins/default/quarantine.js'
import { selection } from '../plugins/default/selection.js'
import { snapshots } from '../plugins/default/snapshots/plugin.js'
import { stepTimeouts } from '../plugins/default/step-timeout.js'
import { unknownStep } from '../plugins/default/unknown-step.js'
import { verdict } from '../plugins/default/verdict.js'
import { webServer } from '../plugins/default/web-server/plugin.js'
import { optionalPlugins } from '../plugins/optional/plugin.js'
import { provokeFaults } from '../plugins/provoke/plugin.js'
import { consoleReporter } from '../reporters/console/plugin.js'
import { reportFiles } from '../reporters/plugin.js'
import { stepRecord } from '../reporters/record/plugin.js'
import { gherkinStyle } from '../styles/gherkin/plugin.js'
import { markerStyle } from '../styles/marker/plugin.js'
import { planStyle } from '../styles/plan/plugin.js'
import { scenarioStyle } from '../styles/scenario/plugin.js'
import { specStyle } from '../styles/spec/plugin.js'
import { webSupport } from '../web/plugin.js'
import { parallelPlugin } from '../workers/plugin.js'
import { spellingCheck } from './spelling-check.js'

/** The plugins that every kernel has. They are loaded at each start, so each leaves its heavy parts for first use. */
export const defaultPlugins: readonly AnyPlugin[] = [
  // First, so that it is disposed last.
  consoleCapture,
  // Before the output folder is emptied, as it reads the timings there.
  parallelPlugin(new URL('./worker-thread.js', import.meta.url).href),
  commonGlobals,
  codeceptjsCompat,
  translation,
  configCheck,
  spellingCheck,
  reportFiles,
  mochaReporters,
  // It is disposed after the plugins that hold servers and browsers, and before the reports are written again.
  leftoverWork,
  optionalPlugins,
  cookies,
  selection,
  affectedTests,
  fixtures,
  quarantine,
  verdict,
  headed,
  // Before the output folder is emptied too.
  lastRun,
  stepRecord,
  webServer,
  emptyOutputFolder,
  maskSensitiveData,
  earlySecrets,
  scenarioStyle,
  gherkinStyle,
  planStyle,
  specStyle,
  markerStyle,
  apiHelpers,
  debugSupport,
  configRules,
  helperOverrides,
  stepTimeouts,
  browserHelpers,
  webSupport,
  pageSteps,
  snapshots,
  failureScreenshot,
  provokeFaults,
  unknownStep,
  consoleReporter,
]
