// The screenshot check: takes pictures until one is still, and matches if it is going to.
import { hasFields, RefusedArgument, refuse, refuseUnknownKeys } from '../../../assertions/arguments.js'
import { AssertionFailure, realClock, sleep, stepContext } from '../../../kernel/public.js'
import { attach } from '../../../reporters/attach.js'
import type { Page } from '../../../web/api/types.js'
import type { Baseline } from './baseline.js'
import { Camera } from './camera.js'
import { compare, differenceOf, encode, type Picture } from './picture.js'
import type { ScreenshotOptions, ScreenshotTolerance } from './types.js'

export { decode } from './picture.js'

/** How long a picture must stay the same before it can become a baseline, in milliseconds. */
const STILL_MS = 500
/** However slow the machine and however short the wait, a page gets this many pictures in which to come to rest. */
const LEAST_PICTURES = 4

const TOLERANCES = ['threshold', 'maxDiffPixels', 'maxDiffPixelRatio'] as const

/** The step's options over the config's. */
export function checkedOptions(given: unknown, defaults: ScreenshotTolerance): ScreenshotOptions {
  if (!hasFields(given))
    refuse('an object of options', given, "For example: I.seeScreenshot('cart', { locator: '#cart' })")
  refuseUnknownKeys(given, ['locator', 'mask', 'fullPage', ...TOLERANCES], "seeScreenshot's options object")
  const options: ScreenshotOptions = { ...given }
  const { locator, fullPage = false, maxDiffPixels, maxDiffPixelRatio } = options
  if ('locator' in given && !locator) refuse('a locator', locator, undefined, 'The option "locator"')
  if (typeof fullPage !== 'boolean') refuse('true or false', fullPage, undefined, 'The option "fullPage"')
  if (fullPage && locator) throw new RefusedArgument('seeScreenshot takes "locator" or "fullPage", not both.')
  options.threshold ??= defaults.threshold
  if (maxDiffPixels === undefined && maxDiffPixelRatio === undefined)
    Object.assign(options, { maxDiffPixels: defaults.maxDiffPixels, maxDiffPixelRatio: defaults.maxDiffPixelRatio })
  for (const key of TOLERANCES) {
    const [value = 0, most] = [options[key], key === 'maxDiffPixels' ? Number.MAX_SAFE_INTEGER : 1]
    if (typeof value !== 'number' || !(value >= 0 && value <= most))
      refuse(most === 1 ? 'a number from 0 to 1' : 'a number from 0 up', value, undefined, `The option "${key}"`)
  }
  return options
}

function notStill(name: string, before: Picture, after: Picture, change: string, options: ScreenshotOptions): Error {
  attach(`${name} (last picture)`, encode(after), 'image/png')
  attach(`${name} (what moves)`, encode(differenceOf(before, after, options)), 'image/png')
  return new AssertionFailure(
    `The page did not hold still for the screenshot "${name}": between the last two pictures, ${change}.`,
    {
      code: 'PAGE_NOT_STILL',
      hint: 'Cover what moves with the option "mask", or stop its timers with I.freezeTime().',
    },
  )
}

export async function checkScreenshot(
  page: Page,
  name: string,
  baseline: Baseline<Picture>,
  options: ScreenshotOptions,
): Promise<void> {
  await page.settle()
  const expected = baseline.content
  const deadline = realClock.now() + Math.max(page.autoWait, STILL_MS)
  const camera = new Camera(page, options, deadline)
  try {
    // A slow drift must add up, so each picture is compared with the first of its run of equal ones.
    let still = { picture: await camera.take(), since: realClock.now() }
    let judged: { picture: Picture; mismatch: string | undefined } | undefined
    for (let count = 2; ; count++) {
      const takenAt = realClock.now()
      const picture = await camera.take()
      const isLate = takenAt > deadline
      const change = compare(still.picture, picture, options)
      if (change && isLate && count >= LEAST_PICTURES) throw notStill(name, still.picture, picture, change, options)
      if (change) still = { picture, since: realClock.now() }
      else {
        if (judged?.picture !== picture) judged = { picture, mismatch: expected && compare(expected, picture, options) }
        if (expected && !judged.mismatch) return baseline.matched()
        if ((isLate || !expected) && takenAt - still.since >= STILL_MS) {
          const message = `The screenshot "${name}" differs from its baseline ${baseline.shown}: ${judged.mismatch}.`
          const differs = expected && {
            difference: encode(differenceOf(expected, picture, options)),
            failure: new AssertionFailure(message),
          }
          return baseline.mismatched({ actual: encode(picture), ...differs })
        }
      }
      await sleep(Math.min(count * 20, 150))
      stepContext().signal.throwIfAborted()
    }
  } finally {
    await camera.release()
  }
}
