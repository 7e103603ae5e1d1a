import { type Kernel, valueWithin } from '../../kernel/public.js'
import { pagesOf } from '../../web/api/pages.js'
import type { Page } from '../../web/api/types.js'
import type * as Bundle from './in-page/cover.bundle.js'
import { isStuck, PAGE_LIMIT_MS, withBundle } from './libraries.js'
import { privateSecrets } from './private-values.js'

const COVER = withBundle('cover')

const secretsOf = ({ secrets, store }: Kernel) =>
  [secrets, privateSecrets(store.currentTest?.privateValues)].filter(each => !each.isEmpty)

/** Whether a secret can be read in a page or in its frames. Unlike a cover, this changes nothing that a step could see. */
export async function showsSecret(kernel: Kernel, page: Page): Promise<boolean> {
  const all = secretsOf(kernel)
  if (all.length === 0) return false
  const texts = await page.evaluate((_, bundle: typeof Bundle) => bundle.readableTexts(), undefined, COVER)
  if (texts.some(text => all.some(secrets => secrets.mask(text) !== text))) return true
  return (await Promise.all((await page.frames()).map(frame => showsSecret(kernel, frame)))).includes(true)
}

/** Runs `capture` while each field or text that shows a secret, or a password of the running test, is under a grey box. */
export async function withSecretsCovered<T>(kernel: Kernel, capture: () => Promise<T>): Promise<T> {
  const all = secretsOf(kernel)
  if (all.length === 0) return capture()
  const covered: Page[] = []
  const coverIn = async (page: Page): Promise<unknown> => {
    const texts = await page.evaluate((_, bundle: typeof Bundle) => bundle.texts(), undefined, COVER)
    const indexes = texts.flatMap((text, index) => (all.some(secrets => secrets.mask(text) !== text) ? index : []))
    if (indexes.length > 0) {
      covered.push(page)
      await page.evaluate((chosen, bundle: typeof Bundle) => bundle.cover(chosen), indexes, COVER)
    }
    return Promise.allSettled((await page.frames()).map(coverIn))
  }
  await valueWithin(
    Promise.allSettled(pagesOf(kernel).sessions.map(async ({ page }) => (await isStuck(page)) || coverIn(page))),
    PAGE_LIMIT_MS,
  )
  try {
    return await capture()
  } finally {
    await Promise.allSettled(
      covered.map(page => page.evaluate((_, bundle: typeof Bundle) => bundle.uncover(), undefined, COVER)),
    )
  }
}
