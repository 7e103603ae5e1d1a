import type { Input, NotActionable, ReportParts } from '../protocol.js'
import { toWording } from '../strings.js'
import type { FailureReportOptions } from '../types.js'
import { type MarkerClient, reportParts } from './client.js'
import { ElementChecks, type Expectation } from './element-checks.js'

/** One element of the page. Each action on it is recorded as a sentence, for the report of a later failure. */
export class Element extends ElementChecks<false> {
  readonly #id: number
  /** Such as "the first spaceship". */
  readonly #name: string

  /** @internal */
  constructor(client: MarkerClient, id: number, name: string) {
    super(client, { id })
    this.#id = id
    this.#name = name
  }

  /** Clicks it. */
  click(options?: FailureReportOptions): void {
    this.#click('click on', 'Clicked on', 1, options)
  }

  /** Double-clicks it. */
  doubleClick(options?: FailureReportOptions): void {
    this.#click('double-click on', 'Double-clicked on', 2, options)
  }

  /** Moves the pointer over it. */
  hover(options?: FailureReportOptions): void {
    const { point } = this.#ready('move the pointer over', () => this.client.inPage('pointOf', this.#id), options)
    this.#act({ type: 'hover', point }, 'Moved the pointer over')
  }

  /** Types after what the field already holds. A date, colour or range field is set to the text. */
  type(value: string | number, options?: FailureReportOptions): void {
    const [id, text] = [this.#id, String(value)]
    const { direct } = this.#ready('type into', () => this.client.inPage('usable', id, 'type'), options)
    this.#act(direct ? { type: 'set', id, value: text } : { type: 'type', id, text }, `Entered "${text}" into`)
  }

  /** Empties the field. */
  clear(options?: FailureReportOptions): void {
    const id = this.#id
    const { direct } = this.#ready('clear', () => this.client.inPage('usable', id, 'type'), options)
    this.#act(direct ? { type: 'set', id, value: '' } : { type: 'key', id, key: 'Backspace', caret: 'all' }, 'Cleared')
  }

  /** Takes a key's name, such as `Enter` or `ArrowLeft`. */
  pressKey(key: string, options?: FailureReportOptions): void {
    const id = this.#id
    this.#ready('press a key in', () => this.client.inPage('usable', id, 'press'), options)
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
    this.#ready(`select "${value}" in`, () => this.client.inPage('usable', id, 'select', value), options)
    this.#act({ type: 'set', id, value }, `Selected "${value}" in`)
  }

  /** Checks the box. */
  check(options?: FailureReportOptions): void {
    this.#setChecked(true, 'check', 'Checked', options)
  }

  /** Unchecks the box. */
  uncheck(options?: FailureReportOptions): void {
    this.#setChecked(false, 'uncheck', 'Unchecked', options)
  }

  /** @internal */
  protected verify<Value>({ read, holds, single }: Expectation<Value>, parts: ReportParts): void {
    const value = this.client.retry(() => read()[0] as Value, holds)
    if (!holds(value)) this.client.fail(single(this.#name, value), parts)
  }

  #setChecked(wanted: boolean, verb: string, done: string, options: FailureReportOptions | undefined): void {
    if (this.getChecked() !== wanted) this.#click(verb, done, 1, options)
  }

  #click(verb: string, done: string, count: number, options: FailureReportOptions | undefined): void {
    const { point } = this.#ready(verb, () => this.client.inPage('pointOf', this.#id), options)
    this.#act({ type: 'click', point, count }, done)
  }

  #ready<T extends object>(verb: string, read: () => T | NotActionable, options: FailureReportOptions | undefined): T {
    const parts = reportParts(options)
    const found = this.client.retry(read, answer => !('because' in answer))
    return 'because' in found
      ? this.client.fail(`We could not ${verb} ${this.#name}, because ${found.because}.`, parts)
      : found
  }

  #act(input: Input, done: string): void {
    this.client.call('act', input, toWording(`${done} ${this.#name}`))
  }
}
