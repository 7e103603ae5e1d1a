import { codeceptjsCompat } from '../compat/plugin.js'
import { apiHelpers } from '../helpers/plugin.js'
import type { AnyPlugin } from '../kernel/plugin.js'
import { pauseSupport } from '../plugins/debug/pause/plugin.js'
import { configCheck } from '../plugins/default/config-check.js'
import { configRules } from '../plugins/default/config-rules.js'
import { consoleCapture } from '../plugins/default/console-capture.js'
import { everyday } from '../plugins/default/cookies.js'
import { emptyOutputFolder } from '../plugins/default/empty-output-folder.js'
import { commonGlobals } from '../plugins/default/globals.js'
import { helperOverrides } from '../plugins/default/helper-overrides.js'
import { maskSensitiveData } from '../plugins/default/mask-sensitive-data.js'
import { stepTimeouts } from '../plugins/default/step-timeout.js'
import { unknownStep } from '../plugins/default/unknown-step.js'
import { consoleReporter } from '../reporters/console/plugin.js'
import { reportFiles } from '../reporters/plugin.js'
import { gherkinStyle } from '../styles/gherkin/plugin.js'
import { moreStyles } from '../styles/plugin.js'
import { scenarioStyle } from '../styles/scenario/plugin.js'
import { webSupport } from '../web/plugin.js'
import { parallel } from '../workers/plugin.js'

/** The plugins that every kernel has. They are loaded at each start, so each leaves its heavy parts for first use. */
export const defaultPlugins: readonly AnyPlugin[] = [
  // First, so that it is disposed last.
  consoleCapture,
  // Before the output folder is emptied, as it reads the timings there.
  parallel,
  commonGlobals,
  codeceptjsCompat,
  configCheck,
  reportFiles,
  everyday,
  emptyOutputFolder,
  maskSensitiveData,
  scenarioStyle,
  gherkinStyle,
  moreStyles,
  apiHelpers,
  pauseSupport,
  configRules,
  helperOverrides,
  stepTimeouts,
  webSupport,
  unknownStep,
  consoleReporter,
]
