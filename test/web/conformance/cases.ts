// Runs cases on one helper, with no kernel around it.
import { afterAll, beforeAll, expect, test } from 'vitest'
import { tempFolder } from '../../support/project'
import { startSite } from './site'

/** Passing cases get all the time that a busy machine needs. Failing ones look only briefly. */
const PATIENT = { autoWait: 15_000, waitForTimeout: 15_000 }
const BRIEF = { autoWait: 40, waitForTimeout: 40 }

/** `create(config)` makes the helper. The cases that need a capability in `lacks` are skipped. */
export function cases(create, lacks = []) {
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
   * One case, which starts on `page` (HTML, a function of the site that gives it, or null for none) in a fresh context.
   * It gets `I`, and `fails`, whose steps take what the failure must say as their last argument.
   */
  function it(title, page, body, { needs, options } = {}) {
    const isLacking = [needs].flat().some(capability => lacks.includes(capability))
    if (isLacking) for (const [, step] of String(body).matchAll(/\b(?:I|fails)\.(\w+)/g)) excused.add(step)
    test.skipIf(isLacking)(title, async () => {
      helper._setConfig({ ...helper.config, ...options })
      await helper._before()
      try {
        if (page !== null) await I.amOnPage(site.add(typeof page === 'function' ? await page(site) : page))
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

  return { it, passed, failed, excused }
}
