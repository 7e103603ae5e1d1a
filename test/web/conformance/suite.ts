// What every driver has to do, shown through the steps in a real browser. A driver's test file calls `conformance`.
import { describe, expect, test } from 'vitest'
import { publicMethods } from '../../../dist/container/helper-registry.js'
import { WebHelper } from '../../../dist/web/helper.js'
import browser from './browser'
import { cases } from './cases'
import checks from './checks'
import effects from './effects'
import forms from './forms'
import frameworks from './frameworks'
import input from './input'
import locators from './locators'
import network from './network'
import reach from './reach'
import scopes from './scopes'
import settling from './settling'
import visibility from './visibility'
import waiting from './waiting'

const TOPICS = {
  locators,
  checks,
  visibility,
  forms,
  effects,
  input,
  reach,
  waiting,
  settling,
  scopes,
  browser,
  network,
  frameworks,
}

/** `npm run test:matrix` runs the in-page engine's cases on every driver. */
const IS_FULL_MATRIX = Boolean(process.env.FULL_MATRIX)

/**
 * `create(config)` makes the helper. `lacks` names the capabilities that the driver does not have, and the cases that
 * need one are skipped: clipboard, downloads, interception, isolation, logs, network, sockets, and so on.
 *
 * The in-page engine is the same script under every driver, so one driver for each browser engine runs its cases, and
 * the others set `engineCases: false`. `topics` is for a second mode of a driver that already runs every step.
 */
export function conformance({ name, create, lacks = [], engineCases = true, topics }) {
  const runsEngineCases = engineCases || IS_FULL_MATRIX
  const { it: run, passed, failed, excused } = cases(create, lacks)
  /** `engine` marks a case of the in-page engine alone. */
  function it(title, page, body, { engine = false, ...settings } = {}) {
    if (!engine || runsEngineCases) run(title, page, body, settings)
  }

  describe(name, () => {
    for (const topic of topics ?? Object.keys(TOPICS)) describe(topic, () => TOPICS[topic](it))
    if (topics) return

    // This never skips itself: a case that is skipped or removed has to show here.
    test('every shared step was seen to pass and to fail', () => {
      const steps = publicMethods(WebHelper.prototype)
      const notIn = seen => steps.filter(step => !seen.has(step) && !excused.has(step))
      expect(steps).toContain('click')
      expect({ neverPassed: notIn(passed), neverFailed: notIn(failed) }).toEqual({ neverPassed: [], neverFailed: [] })
    })
  })
}
