// Choosing options. In a list that is built of ARIA roles, that takes the clicks and keys of a user.
import { type RunthroughError, realClock } from '../../kernel/public.js'
import type { Look } from '../in-page/forms/choosing.js'
import type { NotReady } from '../protocol/messages.js'
import { search } from './fill.js'
import { click, pressEvents, requireEffect, send } from './input.js'
import type { Subject, View } from './view.js'

/** How long a list gets to answer one way of opening or closing it, before the next is tried. */
const ANSWER_MS = 1000

const isFound = (look: Look) => look.isChosen || look.option

class Widget {
  constructor(
    readonly view: View,
    readonly subject: Subject,
    readonly opener: Subject,
  ) {}

  #press(key: string): Promise<void> {
    return this.view.actUntargeted(() => send(this.view, pressEvents(key)))
  }

  async #open(name: string): Promise<Look> {
    const { view } = this
    const lookUntil = (accept: (look: Look) => unknown, ms: number) =>
      view.callUntil('lookForOption', { name }, accept, { ms })
    let look: Look = await view.call('lookForOption', { name })
    if (look.isOpen) return look
    await click(view, this.opener)
    look = await lookUntil(it => it.isOpen || it.searchBox, Math.min(view.autoWait, ANSWER_MS))
    if (look.isOpen) return look
    await this.#press('ArrowDown')
    // A list that is searched may have nothing to show before the first letter.
    return lookUntil(it => it.isOpen || it.searchBox, view.autoWait)
  }

  /** A virtual list draws only the rows that are near its window. */
  async #scrollThrough(name: string, from: Look, scroll: 'all' | 'short'): Promise<Look> {
    const end = realClock.now() + (this.view.session.options.getPageTimeout || 30_000)
    let look = { ...from, hasMore: true }
    while (!isFound(look) && look.hasMore && realClock.now() < end)
      look = await this.view.call('lookForOption', { name, scroll })
    return look
  }

  async #find(name: string): Promise<Look> {
    const { view } = this
    let look = await this.#open(name)
    look = await this.#scrollThrough(name, look, look.searchBox ? 'short' : 'all')
    if (isFound(look)) return look
    if (look.searchBox) await search(view, view.byRef(look.searchBox, this.subject.name), name)
    const end = realClock.now() + view.autoWait
    // Options may still be on their way, also as the next page of a list that was scrolled to its end.
    for (;;) {
      const ms = Math.max(0, Math.min(end - realClock.now(), 250))
      look = await view.callUntil('lookForOption', { name }, isFound, { ms })
      look = await this.#scrollThrough(name, look, 'all')
      if (isFound(look) || realClock.now() >= end) return look
    }
  }

  async choose(name: string, mayRepeat = true): Promise<void> {
    const { view } = this
    const { isChosen, option, isOpen, searchBox } = await this.#find(name)
    if (isChosen) return
    if (!option) {
      const options = await view.call('optionsSeen', undefined)
      const neverOpened = { state: 'no-effect', element: this.subject.name, why: 'its list did not open' } as const
      throw await this.#failure(isOpen || searchBox ? { state: 'no-option', option: name, options } : neverOpened)
    }
    const isOff =
      option.isDisabled &&
      (await view.callUntil('lookForOption', { name }, it => !it.option?.isDisabled)).option?.isDisabled
    if (
      isOff ||
      !(await view.callUntil('beforeChoice', { name }, Boolean, { ms: Math.max(view.autoWait, ANSWER_MS) }))
    ) {
      throw await this.#failure({ state: 'disabled', element: option.element, why: 'that option is turned off' })
    }
    await click(view, view.byRef(option.id, name))
    const faultAfter = (ms: number) => view.callUntil('choiceEffect', { name }, it => !it || it.remedy, { ms })
    const first = await faultAfter(Math.min(view.autoWait, ANSWER_MS))
    if (!first) return
    if (first.remedy && mayRepeat) return this.choose(name, false)
    // A control that never shows its value may still mark it in the list.
    await this.#open(name)
    if (await faultAfter(view.autoWait)) throw await this.#failure(first)
  }

  async chooseAll(names: string[]): Promise<void> {
    for (const name of names) await this.choose(name)
    if (new Set(names).size > 1 && (await this.view.call('keepsOnlyLast', { names }))) {
      throw await this.#failure({ state: 'unsuitable', element: this.subject.name, why: 'it takes only one option' })
    }
    if (this.view.session.isTabOpen) await this.close()
  }

  async close(): Promise<void> {
    const { view } = this
    // Even a step that does not wait leaves no list over the page.
    const waitFor = (accept: (state: string) => boolean) =>
      view.callUntil('listState', undefined, accept, { ms: ANSWER_MS })
    let state = await view.call('listState', undefined)
    for (const key of ['Escape', 'Tab']) {
      if (state === 'open' || (state === 'unknown' && key === 'Escape')) {
        await this.#press(key)
        state = await waitFor(it => it !== 'open')
      }
    }
    if (state === 'closing') await waitFor(it => it === 'closed')
  }

  async #failure(why: NotReady): Promise<RunthroughError> {
    await this.close()
    return this.view.failure(this.subject, why)
  }
}

/** `byPart` lets a part of a label do in a `<select>`. */
export async function selectOptions(view: View, subject: Subject, options: string[], byPart: boolean): Promise<void> {
  const start = (viaWidget: boolean) => view.act(() => view.perform('select', subject, { options, byPart, viaWidget }))
  let { result, isUnproven } = await start(false)
  if (!result.opener && isUnproven) {
    const effect = await view.call('effect', undefined)
    if (effect.state === 'ready' || !effect.remedy) return requireEffect(view, subject)
    ;({ result } = await start(true))
  }
  if (!result.opener) return
  await new Widget(view, subject, view.byRef(result.opener, subject.name)).chooseAll(result.names ?? [])
}
