// The page's half of choosing an option. A `<select>` is set here; in any other list Node clicks as a user would.
import type { NoEffect, Outcome } from '../../protocol/messages.js'
import { whyHidden } from '../actionability.js'
import { beginAction } from '../actions.js'
import { describe, isDisabled, normalizeText } from '../dom.js'
import { liveRef } from '../refs.js'
import { type ActionArgs, unsuitable, withTarget } from '../target.js'
import { isLaidOut } from '../visibility.js'
import { Choosing, type Look } from './choosing.js'
import { faceOf, isList, isOpener, selectOf, shownValues, widgetBeside } from './combobox.js'
import { dispatchChange, expectEffect, noEffect } from './effect.js'
import { Popup, type PopupState } from './popup.js'
import { checkControl, surfaceOf } from './surface.js'

interface SelectArgs extends ActionArgs {
  options: string[]
  /** Lets a part of a label do, if only one option has it. */
  byPart: boolean
  /** Leaves a stand-in `<select>` alone, once its widget has been seen not to follow it. */
  viaWidget: boolean
}

/** `names` is for a widget: the options to click in it. */
type Selecting = { names?: string[]; opener?: string }

let choosing: Choosing | undefined

function optionOf(list: HTMLSelectElement, name: string, byPart: boolean): HTMLOptionElement | undefined {
  const [all, wanted] = [Array.from(list.options), normalizeText(name)]
  const whole = all.find(it => normalizeText(it.label) === wanted) ?? all.find(it => normalizeText(it.value) === wanted)
  const [only, other] = whole || !byPart || !wanted ? [] : all.filter(it => normalizeText(it.label).includes(wanted))
  return whole ?? (other ? undefined : only)
}

function setOptions(list: HTMLSelectElement, chosen: HTMLOptionElement[], widget: Element | undefined): void {
  const wanted = chosen.map(({ value, label }) => ({ value, label: normalizeText(label) }))
  // A menu of actions goes back to its empty first line, and does something else to the page.
  let hasActed = false
  const observer = new MutationObserver(() => {
    hasActed = true
    observer.disconnect()
  })
  if (!list.value) observer.observe(document, { subtree: true, childList: true, attributes: true, characterData: true })
  for (const option of chosen) option.selected = true
  dispatchChange(list)
  expectEffect(() => {
    observer.disconnect()
    if (!list.isConnected) return undefined
    const shown = widget?.isConnected ? shownValues(widget).join() : undefined
    if (shown !== undefined && !wanted.every(({ label }) => shown.includes(label))) return noEffect(list, '', 'again')
    const now = Array.from(list.selectedOptions)
    const isOffered = (value: string) => Array.from(list.options).some(it => it.value === value)
    const isTaken = wanted.every(({ value }) => now.some(it => it.value === value) || !isOffered(value))
    if (isTaken || (hasActed && !list.value)) return undefined
    return noEffect(list, now.length ? `it went back to "${now.map(it => it.label).join(', ')}"` : 'nothing is chosen')
  })
}

async function selectNatively(list: HTMLSelectElement, args: SelectArgs, widget?: Element): Promise<Outcome> {
  if (!list.multiple && args.options.length > 1) return unsuitable(list, 'it takes only one option')
  const outcome = await checkControl(list, true)
  if (outcome.state !== 'ready') return outcome
  const chosen = []
  for (const name of args.options) {
    const option = optionOf(list, name, args.byPart)
    if (!option) return { state: 'no-option', option: name, options: Array.from(list.options, it => it.label) }
    if (isDisabled(option)) return { state: 'disabled', element: describe(option) }
    chosen.push(option)
  }
  beginAction()
  setOptions(list, chosen, widget)
  return { state: 'ready' }
}

export function select(args: SelectArgs): Promise<Outcome<Selecting>> {
  return withTarget<Selecting>(args, async found => {
    const list = selectOf(found)
    const native = list instanceof HTMLSelectElement ? list : undefined
    const widget = native ? widgetBeside(native) : list
    if (!widget) return selectNatively(native as HTMLSelectElement, args)
    if (!isOpener(widget) && !isList(widget) && !widget.matches('[aria-haspopup]:not([aria-haspopup=false])')) {
      return unsuitable(widget, 'it is not a <select>, combobox, listbox or radio group')
    }
    if (!isLaidOut(widget) && !(surfaceOf(widget) && isLaidOut(faceOf(widget)))) return whyHidden(widget)
    if (isDisabled(widget)) return { state: 'disabled', element: describe(widget) }
    // A library that dresses up a page's own `<select>` follows it. One that adds a `<select>` for the form need not.
    const isDressedUp =
      native && !args.viaWidget && native.compareDocumentPosition(widget) & Node.DOCUMENT_POSITION_FOLLOWING
    if (isDressedUp && (await selectNatively(native, args, widget)).state === 'ready') return { state: 'ready' }
    if (widget.role === 'radiogroup' && args.options.length > 1) return unsuitable(widget, 'it takes only one option')
    const popup = new Popup(widget, args.target)
    choosing = new Choosing(popup)
    const names = args.options.map(name => (native && optionOf(native, name, false)?.label) ?? name)
    return { state: 'ready', names, opener: liveRef(() => popup.opener) }
  })
}

/** With `scroll`, a virtual list is first moved on to its next rows. `hasMore` is false at its end. */
export async function lookForOption(args: {
  name: string
  scroll?: 'all' | 'short'
}): Promise<Look & { hasMore: boolean }> {
  const hasMore = !!args.scroll && !!(await choosing?.popup.scrollOn(args.name, args.scroll === 'short'))
  return { isOpen: false, ...choosing?.look(args.name), hasMore }
}

export const optionsSeen = (): string[] => [...(choosing?.seen ?? [])]

/** Returns whether the option is ready for the click. */
export const beforeChoice = async ({ name }: { name: string }): Promise<boolean> => choosing?.prepareClick(name) ?? true

export const choiceEffect = ({ name }: { name: string }): NoEffect | null => choosing?.judge(name) ?? null

export const keepsOnlyLast = ({ names }: { names: string[] }): boolean => choosing?.keepsOnlyLast(names) ?? false

export const listState = (): PopupState => choosing?.popup.state ?? 'closed'
