// Runs axe-core in a page and its frames, in the isolated world, so that neither can disturb the other.
import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import type Axe from 'axe-core'
import { RunthroughError } from '../../../kernel/public.js'
import type { Page, PageElement, PageLibrary } from '../../../web/api/types.js'
import { addCommand, findPeer } from '../../../web/drivers/peers.js'
import type { LocatorInput } from '../../../web/locators/locator.js'

type Library = typeof Axe
export type Violation = Axe.Result

export function loadAxe(): PageLibrary {
  const main = findPeer('axe-core')
  if (!main) {
    const problem = `I.seeNoAccessibilityViolations() needs the package "axe-core". Run: ${addCommand('axe-core')}`
    throw new RunthroughError(problem, { code: 'MISSING_PACKAGE' })
  }
  const code = readFileSync(join(dirname(main), 'axe.min.js'), 'utf8')
  // axe sets a global, which in a driver with no isolated world may be the page's own. It yields with a timer, and those
  // never fire where scripts are off.
  const source = `((module, define, own, setTimeout) => {
    ${code}
    ;own ? (window.axe = own) : delete window.axe
    return module.exports
  })({ exports: {} }, undefined, window.axe, (run, ms) => (ms ? setTimeout(run, ms) : void Promise.resolve().then(run)))`
  return { name: 'axe-core', source: () => source }
}

export class AxeRun {
  readonly #how: { world: 'isolated'; library: PageLibrary }

  constructor(
    library: PageLibrary,
    private readonly options: Axe.RunOptions,
    private readonly exclude: LocatorInput[],
  ) {
    this.#how = { world: 'isolated', library }
  }

  /** The ids and the tags of all rules. */
  rules(page: Page): Promise<{ ruleId: string; tags: string[] }[]> {
    const read = (_: unknown, axe: Library) => axe.getRules().map(({ ruleId, tags }) => ({ ruleId, tags }))
    return page.evaluate(read, undefined, this.#how)
  }

  /** With no `include`, it checks the whole document, and so also the rules that are about a page. */
  async violations(page: Page, include: PageElement[]): Promise<Violation[]> {
    const parts = await this.#partsOf(page, include.length > 0 ? { include } : {})
    const finish = async ([results, options]: [string, string], axe: Library) =>
      JSON.stringify((await axe.finishRun(JSON.parse(results), JSON.parse(options))).violations)
    const input: [string, string] = [`[${parts}]`, JSON.stringify(this.options)]
    return JSON.parse(await page.evaluate(finish, input, this.#how))
  }

  /** The JSON of each document's result, a frame's after its parent's, which is the order that axe expects. */
  async #partsOf(page: Page, context: { include?: unknown[]; exclude?: unknown[] }): Promise<string[]> {
    const excluded = (await Promise.all(this.exclude.map(locator => page.findAll(locator)))).flat()
    const frames = await page.findAll({ css: 'iframe, frame' })
    const input = { context: { ...context, exclude: [...(context.exclude ?? []), ...excluded] }, frames }
    const run = async ({ context, frames, options }: Record<string, never>, axe: Library) => {
      // Text that is fading in has too little contrast.
      const moving = document.getAnimations().filter(each => {
        const { endTime = 0, localTime = 0 } = each.effect?.getComputedTiming() ?? {}
        return each.playState === 'running' && Number(endTime) - Number(localTime) < 2000
      })
      if (moving.length > 0 && !matchMedia('(scripting: none)').matches) {
        const limit = new Promise(resolve => window.setTimeout(resolve, 2000))
        await Promise.race([Promise.allSettled(moving.map(each => each.finished)), limit])
      }
      const inner = axe.utils.getFrameContexts(context, options).map(({ frameSelector, frameContext }) => {
        const frame = axe.utils.shadowSelect(frameSelector) as HTMLIFrameElement | null
        const isUnloaded = frame?.loading === 'lazy' && frame.contentDocument?.URL === 'about:blank'
        return { index: isUnloaded ? -1 : (frames as unknown as unknown[]).indexOf(frame), frameContext }
      })
      return { inner, part: JSON.stringify(await axe.runPartial(context as never, options as never)) }
    }
    const { inner, part } = await page.evaluate(
      run as never as () => ReturnType<typeof run>,
      { ...input, options: this.options },
      this.#how,
    )
    const parts = [part]
    for (const { index, frameContext } of inner) {
      const frame = await frames[index]?.contentPage()
      parts.push(...(frame ? await this.#partsOf(frame, frameContext as object) : ['null']))
    }
    return parts
  }
}
