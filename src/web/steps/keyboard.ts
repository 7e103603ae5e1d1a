import { RunthroughError, sleep } from '../../kernel/public.js'
import type { InputEvent } from '../driver.js'
import { unsupported } from '../drivers/capabilities.js'
import type { LocatorInput } from '../locators/locator.js'
import type { WebOptions } from '../options.js'
import { checkPage, type Text, textOf } from '../page/checks.js'
import { pressEvents, send } from '../page/input.js'
import { isModifier, keyName } from '../page/keys.js'
import { typeText } from '../page/typing.js'
import type { View } from '../page/view.js'
import { WebBase } from './base.js'

async function requireFocus(view: View): Promise<void> {
  if (!view.session.options.strict || (await view.callUntil('hasFocus', undefined, Boolean))) return
  throw new RunthroughError('No element has the focus.', {
    code: 'NO_FOCUS',
    hint: 'Use I.click() or I.focus() first.',
  })
}

async function clipboardView(helper: WebBase): Promise<View> {
  const view = (await helper._view()).top
  const { context, tab } = view.session
  if (!context.allowClipboard) throw unsupported(helper._driverName, 'clipboard')
  if (!(await view.call('hasClipboard', undefined, true))) {
    throw new RunthroughError('This page has no clipboard.', {
      code: 'NO_CLIPBOARD',
      hint: 'Browsers offer it only to pages on HTTPS or on localhost.',
    })
  }
  const { origin } = new URL(await view.call('url', undefined))
  await view.session.wait(Promise.all([context.allowClipboard(origin), tab.bringToFront()]))
  view.session.usedClipboard = true
  return view
}

/** Keyboard, focus and clipboard */
export class KeyboardSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Presses a key, such as `'Enter'`, or a combination, such as `['CommandOrControl', 'A']`. */
  async pressKey(key: Text | Text[]): Promise<void> {
    const view = await this._view()
    const given = [key].flat().flatMap(it => textOf(it).split(/(?<=^(?:\w\w+\+)*\w\w+)\+(?=.)/))
    const names = given.map(keyName)
    const held = names.filter(isModifier)
    const events: InputEvent[] = [
      ...held.map(name => ({ type: 'keyDown', key: name }) as const),
      ...names.filter(name => !isModifier(name)).flatMap(pressEvents),
      ...held.toReversed().map(name => ({ type: 'keyUp', key: name }) as const),
    ]
    if (held.some(name => /Control|Meta/.test(name)) && given.some(name => /^[acvxyz]$/i.test(name)))
      await requireFocus(view)
    await view.actUntargeted(() => send(view, events))
  }

  /** Presses a key and holds it. */
  async pressKeyDown(key: Text): Promise<void> {
    const view = await this._view()
    await view.actUntargeted(() => send(view, [{ type: 'keyDown', key: keyName(textOf(key)) }]))
  }

  /** Releases a key that is held. */
  async pressKeyUp(key: Text): Promise<void> {
    const view = await this._view()
    await view.actUntargeted(() => send(view, [{ type: 'keyUp', key: keyName(textOf(key)) }]))
  }

  /** Types a string, or a list of keys, into whatever has the focus. `delay` is milliseconds between keys. */
  async type(keys: Text | Text[], delay?: number | null): Promise<void> {
    const view = await this._view()
    const gap = delay ?? view.session.options.pressKeyDelay
    await requireFocus(view)
    if (!Array.isArray(keys)) return typeText(view, textOf(keys), gap)
    await view.actUntargeted(async () => {
      for (const key of keys) {
        await send(view, pressEvents(keyName(textOf(key))))
        if (gap) await sleep(gap)
      }
    })
  }

  /** Gives an element the focus, without a click. */
  async focus(locator: LocatorInput): Promise<void> {
    const view = await this._view()
    await view.actByScript(view.subject(locator, 'field'), 'focus')
  }

  /** Takes the focus from an element. */
  async blur(locator: LocatorInput): Promise<void> {
    const view = await this._view()
    await view.actByScript(view.subject(locator, 'field'), 'blur')
  }

  /** Checks that the clipboard contains a string. */
  async seeInClipboard(text: Text): Promise<void> {
    await checkPage(await clipboardView(this), 'clipboard', { verb: 'include' }, text)
  }

  /** Checks the clipboard's whole text. */
  async seeClipboardEquals(text: Text): Promise<void> {
    await checkPage(await clipboardView(this), 'clipboard', { verb: 'equal' }, text)
  }

  /** Returns the clipboard's text. */
  async grabFromClipboard(): Promise<string> {
    return (await clipboardView(this)).call('clipboard', undefined)
  }

  /** Empties the clipboard. */
  async clearClipboard(): Promise<void> {
    await (await clipboardView(this)).call('clearClipboard', undefined)
  }
}
