import { codeceptjsCompat } from './compat/plugin.js'
import { consoleCapture } from './embedding/console.js'
import { apiHelpers } from './helpers/plugin.js'
import type { AnyPlugin } from './kernel/plugin.js'
import { configCheck } from './plugins/config-check.js'
import { consoleReporter } from './plugins/console/plugin.js'
import { emptyOutputFolder } from './plugins/empty-output-folder.js'
import { everyday } from './plugins/everyday/plugin.js'
import { commonGlobals } from './plugins/globals.js'
import { maskSensitiveData } from './plugins/mask-sensitive-data.js'
import { pauseSupport } from './plugins/pause/plugin.js'
import { helperOverrides } from './plugins/scenario-options/helper-overrides.js'
import { configRules } from './plugins/scenario-options/rules.js'
import { stepTimeouts } from './plugins/scenario-options/step-timeout.js'
import { unknownStep } from './plugins/unknown-step.js'
import { reportFiles } from './reporters/plugin.js'
import { gherkinStyle } from './styles/gherkin/plugin.js'
import { moreStyles } from './styles/plugin.js'
import { scenarioStyle } from './styles/scenario/plugin.js'
import { webSupport } from './web/plugin.js'
import { parallel } from './workers/plugin.js'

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
