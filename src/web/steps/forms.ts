import { expectedText } from '../../assertions/arguments.js'
import { AssertionFailure, MASK, Secret } from '../../kernel/public.js'
import { DRIVERS } from '../drivers/capabilities.js'
import type { FieldState } from '../in-page/reads.js'
import type { ContextLocator, LocatorInput } from '../locators/locator.js'
import type { WebOptions } from '../options.js'
import { readForAbsence } from '../page/absence.js'
import { mismatch, type Text, textOf } from '../page/checks.js'
import { seconds } from '../page/explain.js'
import { fill } from '../page/fill.js'
import { click } from '../page/input.js'
import { selectOptions } from '../page/select.js'
import type { Read, ReadValue, Subject, View, WaitOptions } from '../page/view.js'
import { WebBase } from './base.js'

/** The fields that a check is about: a whole group of boxes, or else the first visible field. */
function fieldsOf(all: FieldState[]): FieldState[] {
  const first = all.find(field => field.visible) ?? all[0]
  return first?.kind === 'box' ? all.filter(field => field.kind === 'box') : first ? [first] : []
}

function hasValue(fields: FieldState[], wanted: string | boolean): boolean {
  const values = fields.flatMap(field => field.values)
  if (typeof wanted === 'boolean' && fields[0]?.kind === 'box') return values.length > 0 === wanted
  // Every string contains the empty one, so that can only mean an empty field.
  if (wanted === '') return values.length === 0 || values.includes('')
  const text = String(wanted)
  return values.some(value => value.includes(text)) || fields.some(field => field.labels?.includes(text))
}

/** Waits for a match, and then for `test` of it; a negative check judges the settled page. */
async function readAndTest<What extends 'field' | 'checked'>(
  view: View,
  subject: Subject,
  what: What,
  test: (values: ReadValue<What>[]) => boolean,
  negate: boolean,
  waiting: WaitOptions = {},
) {
  const isThere = (read: Read<What>) => read.state === 'ready' && read.values.length > 0
  const passes = (read: Read<What>) => read.state === 'ready' && isThere(read) && test(read.values) !== negate
  const read = await (negate
    ? readForAbsence(view, subject, what, { isPresent: it => isThere(it) && !passes(it), canJudge: isThere })
    : view.read(subject, what, passes, waiting))
  if (read.state !== 'ready' || !isThere(read)) throw await view.failure(subject, read, waiting.ms)
  return { passed: passes(read), values: read.values }
}

function shownValue(fields: FieldState[], expected: unknown): string {
  const isHidden = expected instanceof Secret || fields.some(field => field.kind === 'password')
  const text = [...new Set(fields.flatMap(field => field.values))].join(', ')
  return isHidden && text ? MASK : text
}

async function checkField(view: View, subject: Subject, value: Text | boolean, negate: boolean): Promise<void> {
  const wanted = typeof value === 'boolean' ? value : expectedText(value)
  const { passed, values } = await readAndTest(view, subject, 'field', all => hasValue(fieldsOf(all), wanted), negate)
  if (!passed)
    throw mismatch(`fields by ${subject.name}`, { verb: 'include', negate }, value, shownValue(fieldsOf(values), value))
}

async function checkBox(view: View, subject: Subject, negate: boolean): Promise<void> {
  const { passed } = await readAndTest(view, subject, 'checked', states => states.includes(true), negate)
  if (passed) return
  const [expected, actual] = negate ? ['not checked', 'checked'] : ['checked', 'not checked']
  throw new AssertionFailure(`expected checkable ${subject.name} ${negate ? 'not ' : ''}to be checked`, {
    expected,
    actual,
  })
}

/** Forms */
export class FormSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /**
   * Replaces the text of a field, found by its label, name or placeholder, or by a locator. It also fills editable
   * elements and rich editors. Date, time, colour and range inputs take their standard form, such as `2024-03-15`.
   */
  async fillField(field: LocatorInput, value: Text, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await fill(view, view.subject(field, 'field', context), textOf(value), false)
  }

  /** Types at the end of a field. */
  async appendField(field: LocatorInput, value: Text, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await fill(view, view.subject(field, 'field', context), textOf(value), true)
  }

  /** Empties a field. */
  async clearField(field: LocatorInput, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await fill(view, view.subject(field, 'field', context), '', false)
  }

  /** Chooses an option by its text or value, or adds several to a multiple select. ARIA lists work too. */
  async selectOption(select: LocatorInput, option: Text | Text[], context?: ContextLocator): Promise<void> {
    const view = await this._view()
    const subject = view.subject(select, 'field', context)
    const options = [option].flat().map(textOf)
    // CodeceptJS takes a part of a label on this helper alone.
    await selectOptions(view, subject, options, this._driverName === DRIVERS.playwright)
  }

  /** Checks a checkbox, radio button or switch, unless it is checked already. */
  async checkOption(field: LocatorInput, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await click(view, view.subject(field, 'checkable', context), { checked: true })
  }

  /** Unchecks a checkbox or switch, unless it is unchecked already. */
  async uncheckOption(field: LocatorInput, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await click(view, view.subject(field, 'checkable', context), { checked: false })
  }

  /** Checks that a checkbox, radio button or switch is checked. */
  async seeCheckboxIsChecked(field: LocatorInput, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await checkBox(view, view.subject(field, 'checkable', context), false)
  }

  /** Checks that a checkbox, radio button or switch is there and not checked. */
  async dontSeeCheckboxIsChecked(field: LocatorInput, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await checkBox(view, view.subject(field, 'checkable', context), true)
  }

  /** Checks that a field's value contains a string. `''` means empty, and for a checkbox `true` means checked. */
  async seeInField(field: LocatorInput, value: Text | boolean, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await checkField(view, view.subject(field, 'field', context), value, false)
  }

  /** Checks that a field is there and its value does not contain a string. */
  async dontSeeInField(field: LocatorInput, value: Text | boolean, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await checkField(view, view.subject(field, 'field', context), value, true)
  }

  /** Waits for a field's value to contain a string. */
  async waitForValue(field: LocatorInput, value: Text, sec?: number | null): Promise<void> {
    const view = await this._view()
    const subject = view.subject(field, 'field')
    const [wanted, ms] = [expectedText(value), this._waitTime(sec)]
    const test = (all: FieldState[]) => all.some(one => hasValue([one], wanted))
    const { passed, values } = await readAndTest(view, subject, 'field', test, false, { ms })
    if (!passed)
      throw mismatch(`${subject.name} after ${seconds(ms)}`, { verb: 'include' }, value, shownValue(values, value))
  }

  /** Returns whether a checkbox, radio button or switch is checked. */
  async grabCheckedElementStatus(field: LocatorInput): Promise<boolean> {
    const view = await this._view()
    return view.readOne(view.subject(field, 'checkable'), 'checked')
  }

  /** Returns whether an element is disabled. */
  async grabDisabledElementStatus(locator: LocatorInput): Promise<boolean> {
    const view = await this._view()
    return !(await view.readOne(view.subject(locator, 'field'), 'enabled'))
  }

  /** Returns the value of the first matching field. */
  async grabValueFrom(field: LocatorInput): Promise<string> {
    const view = await this._view()
    return view.readOne(view.subject(field, 'field'), 'value')
  }

  /** Returns the value of every matching field. */
  async grabValueFromAll(field: LocatorInput): Promise<string[]> {
    const view = await this._view()
    return view.readAll(view.subject(field, 'field'), 'value')
  }
}
