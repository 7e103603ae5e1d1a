import { types } from 'node:util'
import type { ExpectedDialog, ReportParts } from './protocol.js'
import { formatValue } from './strings.js'

interface DialogMismatch {
  reason: string
  report: ReportParts
}

function describe(type: string, message: string | RegExp | undefined): string {
  const dialog = `${type === 'alert' ? 'an' : 'a'} ${type} dialog`
  if (message === undefined) return dialog
  if (types.isRegExp(message)) return `${dialog} with a message that matches ${formatValue(message)}`
  return message === '' ? `${dialog} with no message` : `${dialog} with the message "${formatValue(message)}"`
}

/** The dialogs that a check still expects, in order. */
export class Dialogs {
  readonly #expected: ExpectedDialog[] = []

  expect(dialog: ExpectedDialog): void {
    this.#expected.push(dialog)
  }

  /** Returns the expectation that a dialog meets, or else what is wrong with it. */
  take(type: string, message: string): ExpectedDialog | DialogMismatch {
    const expected = this.#expected.shift()
    const start = `Your page showed ${describe(type, message)}`
    if (!expected) return { reason: `${start}, when it was not supposed to.`, report: {} }
    const wanted = expected.message ?? message
    const matches = types.isRegExp(wanted) ? message.search(wanted) >= 0 : message === String(wanted)
    if (type === expected.type && matches) return expected
    const reason = `${start}, when it was meant to show ${describe(expected.type, expected.message)}.`
    return { reason, report: expected.report }
  }

  get missing(): DialogMismatch | undefined {
    const [expected] = this.#expected
    if (!expected) return undefined
    const reason = `Your page was meant to show ${describe(expected.type, expected.message)}, but it did not.`
    return { reason, report: expected.report }
  }
}
