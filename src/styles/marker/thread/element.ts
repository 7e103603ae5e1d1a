import type { Input, Refusal, ReportParts } from '../protocol.js'
import { toWording } from '../strings.js'
import type { FailureReportOptions } from '../types.js'
import { Checks, type Expectation } from './checks.js'
import { type Link, reportParts } from './link.js'

/** One element of the page. Each action on it is recorded in words, for the report of a later failure. */
export class Element extends Checks<false> {
  readonly #id: number
  /** Such as "the first spaceship". */
  readonly #name: string

  /** @internal */
  constructor(link: Link, id: number, name: string) {
    super(link, { id })
    this.#id = id
    this.#name = name
  }

  click(options?: FailureReportOptions): void {
    this.#click('click on', 'Clicked on', 1, options)
  }

  doubleClick(options?: FailureReportOptions): void {
    this.#click('double-click on', 'Double-clicked on', 2, options)
  }

  hover(options?: FailureReportOptions): void {
    const { point } = this.#ready('move the pointer over', () => this.link.ask('aim', this.#id), options)
    this.#act({ type: 'hover', point }, 'Moved the pointer over')
  }

  /** Types after what the field already holds. A date, colour or range field is set to the text. */
  type(value: string | number, options?: FailureReportOptions): void {
    const [id, text] = [this.#id, String(value)]
    const { direct } = this.#ready('type into', () => this.link.ask('usable', id, 'type'), options)
    this.#act(direct ? { type: 'set', id, value: text } : { type: 'type', id, text }, `Entered "${text}" into`)
  }

  clear(options?: FailureReportOptions): void {
    const id = this.#id
    const { direct } = this.#ready('clear', () => this.link.ask('usable', id, 'type'), options)
    this.#act(direct ? { type: 'set', id, value: '' } : { type: 'key', id, key: 'Backspace', caret: 'all' }, 'Cleared')
  }

  /** Takes a key's name, such as `Enter` or `ArrowLeft`. */
  pressKey(key: string, options?: FailureReportOptions): void {
    const id = this.#id
    this.#ready('press a key in', () => this.link.ask('usable', id, 'press'), options)
    this.#act({ type: 'key', id, key, caret: 'keep' }, `Pressed the ${key} key in`)
  }

  /** Leaves a field, which is when its `change` event fires. */
  blur(): void {
    this.#act({ type: 'blur', id: this.#id }, 'Moved away from')
  }

  /** Chooses a list's option by its text or its value. With no option, it selects this radio button. */
  select(option?: string | number, options?: FailureReportOptions): void {
    if (option === undefined) return this.#setChecked(true, 'select', 'Selected', options)
    const [id, value] = [this.#id, String(option)]
    this.#ready(`select "${value}" in`, () => this.link.ask('usable', id, 'select', value), options)
    this.#act({ type: 'set', id, value }, `Selected "${value}" in`)
  }

  check(options?: FailureReportOptions): void {
    this.#setChecked(true, 'check', 'Checked', options)
  }

  uncheck(options?: FailureReportOptions): void {
    this.#setChecked(false, 'uncheck', 'Unchecked', options)
  }

  /** @internal */
  protected verify<Value>({ read, holds, single }: Expectation<Value>, parts: ReportParts): void {
    const value = this.link.retry(() => read()[0] as Value, holds)
    if (!holds(value)) this.link.fail(single(this.#name, value), parts)
  }

  #setChecked(wanted: boolean, verb: string, done: string, options: FailureReportOptions | undefined): void {
    if (this.getChecked() !== wanted) this.#click(verb, done, 1, options)
  }

  #click(verb: string, done: string, count: number, options: FailureReportOptions | undefined): void {
    const { point } = this.#ready(verb, () => this.link.ask('aim', this.#id), options)
    this.#act({ type: 'click', point, count }, done)
  }

  #ready<T extends object>(verb: string, look: () => T | Refusal, options: FailureReportOptions | undefined): T {
    const parts = reportParts(options)
    const found = this.link.retry(look, answer => !('because' in answer))
    return 'because' in found
      ? this.link.fail(`We could not ${verb} ${this.#name}, because ${found.because}.`, parts)
      : found
  }

  #act(input: Input, done: string): void {
    this.link.call('act', input, toWording(`${done} ${this.#name}`))
  }
}
