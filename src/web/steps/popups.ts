import { expectedText } from '../../assertions/arguments.js'
import { AssertionFailure } from '../../kernel/public.js'
import type { WebOptions } from '../options.js'
import { mismatch, type Text } from '../page/checks.js'
import { quoted } from '../page/explain.js'
import type { View } from '../page/view.js'
import type { Popup, WebSession } from '../session/session.js'
import { settledSession, WebBase } from './base.js'

/** The oldest dialog that no step has dealt with. Those of an earlier action are dropped once a newer one opens. */
function currentPopup(session: WebSession): Popup | undefined {
  const latest = session.popups.at(-1)?.action
  session.popups = session.popups.filter(popup => popup.action === latest)
  return session.popups[0]
}

async function awaitPopup(view: View, accept: (popup: Popup) => boolean = () => true): Promise<Popup> {
  const { session } = view
  const find = async () => {
    await session.context.pollDialogs?.()
    return currentPopup(session)
  }
  const popup = await session.poll(find, found => found && accept(found), view.autoWait)
  if (!popup) throw new AssertionFailure('There is no Popup visible')
  return popup
}

async function handlePopup(view: View, accepted: boolean): Promise<void> {
  const popup = await awaitPopup(view)
  if (popup.accepted !== accepted) {
    const [expected, actual] = accepted ? ['accepted', 'cancelled'] : ['cancelled', 'accepted']
    throw new AssertionFailure(`The popup ${quoted(popup.message)} was ${actual} when it opened.`, {
      expected,
      actual,
      hint: `Call I.${accepted ? 'amAcceptingPopups' : 'amCancellingPopups'}() before the step that opens it.`,
    })
  }
  view.session.popups.shift()
  view.session.popupAction = undefined
}

/** Dialogs */
export class PopupSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Accepts each alert, confirm or prompt as it opens, until the next `acceptPopup`. */
  async amAcceptingPopups(): Promise<void> {
    ;(await this._view()).session.popupAction = 'accept'
  }

  /** Cancels each dialog as it opens, until the next `cancelPopup`. */
  async amCancellingPopups(): Promise<void> {
    ;(await this._view()).session.popupAction = 'cancel'
  }

  /** Checks that a dialog opened and was accepted, and moves on to the next one. */
  async acceptPopup(): Promise<void> {
    await handlePopup(await this._view(), true)
  }

  /** Checks that a dialog opened and was cancelled, and moves on to the next one. */
  async cancelPopup(): Promise<void> {
    await handlePopup(await this._view(), false)
  }

  /** Checks that the dialog's message contains a string. */
  async seeInPopup(text: Text): Promise<void> {
    const wanted = expectedText(text)
    const { message } = await awaitPopup(await this._view(), popup => popup.message.includes(wanted))
    if (!message.includes(wanted)) throw mismatch('text in popup', { verb: 'include' }, text, message)
  }

  /** Returns the dialog's message, or null if there is no dialog. */
  async grabPopupText(): Promise<string | null> {
    const session = await settledSession(this)
    return currentPopup(session)?.message ?? null
  }
}
