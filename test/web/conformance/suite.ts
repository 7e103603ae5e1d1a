// What every driver has to do, shown through the steps in a real browser. A driver's test file calls `conformance`.
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { publicMethods } from '../../../dist/container/helper-registry.js'
import { WebHelper } from '../../../dist/web/helper.js'
import { tempFolder } from '../../support/project'
import browser from './browser'
import checks from './checks'
import forms from './forms'
import frameworks from './frameworks'
import input from './input'
import locators from './locators'
import network from './network'
import scopes from './scopes'
import { startSite } from './site'
import waiting from './waiting'

const TOPICS = { locators, checks, forms, input, waiting, scopes, browser, network, frameworks }

/** Passing cases get all the time that a busy machine needs. Failing ones look only briefly. */
const PATIENT = { autoWait: 15_000, waitForTimeout: 15_000 }
const BRIEF = { autoWait: 40, waitForTimeout: 40 }

/** `npm run test:matrix` runs the in-page engine's cases on every driver. */
const IS_FULL_MATRIX = import.meta.env.MODE === 'matrix'

/**
 * `create(config)` makes the helper. `lacks` names the capabilities that the driver does not have, and the cases that
 * need one are skipped: clipboard, downloads, interception, isolation, logs, network, sockets, and so on.
 *
 * The in-page engine is the same script under every driver, so one driver for each browser engine runs its cases, and
 * the others set `engineCases: false`. `topics` is for a second mode of a driver that already runs every step.
 */
export function conformance({ name, create, lacks = [], engineCases = true, topics }) {
  const runsEngineCases = engineCases || IS_FULL_MATRIX
  const passed = new Set()
  const failed = new Set()
  /** The steps in the cases that need a capability which the driver lacks. */
  const excused = new Set()
  let site
  let helper
  let config
  const folder = tempFolder()

  beforeAll(async () => {
    Object.assign(globalThis, { codecept_dir: folder, output_dir: `${folder}/output` })
    site = await startSite()
    config = { url: site.url, windowSize: '800x600', ...PATIENT }
    helper = create(config)
    await helper._init()
    await helper._beforeSuite()
  })

  afterAll(async () => {
    await helper._afterSuite()
    await helper._finishTest()
    await site.close()
  })

  const I = new Proxy(
    {},
    {
      get:
        (_target, step) =>
        async (...args) => {
          const result = await helper[step](...args)
          passed.add(step)
          return result
        },
    },
  )

  const fails = new Proxy(
    {},
    {
      get:
        (_target, step) =>
        async (...args) => {
          const expected = args.pop()
          const { autoWait, waitForTimeout } = helper.options
          Object.assign(helper.options, BRIEF)
          const error = await Promise.resolve()
            .then(() => helper[step](...args))
            .then(
              () => expect.unreachable(`${step} passed`),
              thrown => thrown,
            )
            .finally(() => Object.assign(helper.options, { autoWait, waitForTimeout }))
          const details = (error.details ?? []).flatMap(({ title, lines }) => [title, ...lines])
          expect([error.message, ...details, error.hint].join('\n')).toMatch(expected)
          failed.add(step)
          return error
        },
    },
  )

  /**
   * One case, which starts on `page` (HTML, or null for none) in a fresh context. It gets `I`, and `fails`, whose
   * steps take what the failure must say as their last argument. `engine` marks a case of the in-page engine alone.
   */
  function it(title, page, body, { needs, options, engine = false } = {}) {
    if (engine && !runsEngineCases) return
    const isLacking = [needs].flat().some(capability => lacks.includes(capability))
    if (isLacking) for (const [, step] of String(body).matchAll(/\b(?:I|fails)\.(\w+)/g)) excused.add(step)
    test.skipIf(isLacking)(title, async () => {
      helper._setConfig({ ...helper.config, ...options })
      await helper._before()
      try {
        if (page !== null) await I.amOnPage(site.add(page))
        const within = async (locator, steps) => {
          await helper._withinBegin(locator)
          return steps().finally(() => helper._withinEnd())
        }
        await body({ I, fails, helper, site, within, folder, lacks })
      } finally {
        await helper._after()
      }
    })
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
