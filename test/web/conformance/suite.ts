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

/**
 * `create(config)` makes the helper. `lacks` names the capabilities that the driver does not have, and the cases that
 * need one are skipped: clipboard, downloads, interception, isolation, logs, network, sockets, and so on.
 */
export function conformance({ name, create, lacks = [], topics = Object.keys(TOPICS) }) {
  const passed = new Set()
  const failed = new Set()
  let skipped = 0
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
   * steps take what the failure must say as their last argument.
   */
  function it(title, page, body, { needs, options } = {}) {
    const isLacking = [needs].flat().some(capability => lacks.includes(capability))
    if (isLacking) skipped++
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
    for (const topic of topics) describe(topic, () => TOPICS[topic](it))

    test('every shared step was seen to pass and to fail', ({ skip, task }) => {
      const ran = suite => suite.tasks.every(each => (each.tasks ? ran(each) : each.mode === 'run'))
      if (skipped > 0 || !ran(task.suite)) skip()
      const steps = publicMethods(WebHelper.prototype)
      expect(steps.filter(step => !passed.has(step))).toEqual([])
      expect(steps.filter(step => !failed.has(step))).toEqual([])
    })
  })
}
