import { inspect } from 'node:util'
import { isPlainObject, type PlainObject } from '../base/objects.js'
import type { RetryOptions } from '../base/retry.js'
import { MASK, maskSecrets, Secret } from '../base/secret.js'
import { maskSecretLiterals } from '../base/secret-source.js'
import { innermostUserFrame, type SourceLocation } from '../base/stack.js'

/** How far a step has got. */
export type StepStatus = 'queued' | 'success' | 'failed'

/** A file that belongs to a step. A step lists them in `opts.attachments`. */
export interface Attachment {
  name: string
  /** An absolute path. */
  path: string
  contentType?: string
}

/** A step as plain data, with secrets masked. */
export interface StepData {
  /** The method's name. */
  title: string
  /** The step as it is printed. */
  text: string
  actor: string
  args: string[]
  status: StepStatus
  optional: boolean
  startTime: number
  endTime: number
  /** The call in the project's code. A result has it only for tests that failed; events always do. */
  location?: SourceLocation
  /** Why it failed. */
  error?: { name: string; message: string }
  comment?: string
  attachments?: Attachment[]
  parent?: StepData
}

const MAX_ARGUMENT_LENGTH = 500

/** One call of `I`, or a parent of such calls, like a page object's method. */
export class Step {
  /** Who acts: `I`, or the name of a page object. */
  actor = 'I'
  /** The helper whose method it calls. */
  helper: object | undefined
  helperMethod: string
  /** How far it has got. */
  status: StepStatus = 'queued'
  /** Text before the step's title, such as `Within "form": `. */
  prefix = ''
  suffix = ''
  comment = ''
  /** The parent step. */
  metaStep: Step | undefined
  /** True where a failure does not fail the test, as in `tryTo`. */
  optional = false
  /** What `step.opts()` gave it. */
  opts: PlainObject = {}
  /** Milliseconds for each try. Unset or 0 means no limit. */
  timeout: number | undefined
  retry: RetryOptions | undefined
  startTime = 0
  endTime = 0
  /** The error, if it failed. */
  err: Error | undefined
  /** @internal Where the step was called. */
  trace: { stack?: string } | undefined

  /** The name of its method, such as `click`. */
  name: string
  /** Its arguments. */
  args: unknown[]

  constructor(name: string, args?: unknown[])
  /** As in CodeceptJS: a step for a method of a helper. */
  constructor(helper: object | null | undefined, name: string)
  constructor(first: string | object | null | undefined, second: unknown[] | string = []) {
    const hasHelper = typeof second === 'string'
    this.name = this.helperMethod = hasHelper ? second : (first as string)
    this.args = hasHelper ? [] : second
    if (hasHelper) this.helper = (first ?? undefined) as object | undefined
  }

  get title(): string {
    return this.name
  }

  /** In milliseconds. */
  get duration(): number {
    return this.endTime && this.endTime - this.startTime
  }

  /** The call in the project's code. It is known until the step's test has passed. */
  get location(): SourceLocation | undefined {
    return innermostUserFrame(this.trace?.stack)
  }

  /** The place in the user's code that called it. */
  line(): string {
    const { location } = this
    return location ? `at ${location.file}:${location.line}:${location.column}` : ''
  }

  isMetaStep(): boolean {
    return false
  }

  /** Whether the step is a sentence of prose, which reports show in place of the steps inside it. */
  isBDD(): boolean {
    return false
  }

  hasBDDAncestor(): boolean {
    return this.metaStep !== undefined && (this.metaStep.isBDD() || this.metaStep.hasBDDAncestor())
  }

  /** A failure marks the parents too, unless it is optional. */
  setStatus(status: StepStatus): void {
    if (this.status !== 'failed') this.status = status
    if (status !== 'failed' || !this.optional) this.metaStep?.setStatus(status)
  }

  /** `amOnPage` as `am on page`. */
  humanize(): string {
    return this.name.replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3 $2$4').toLowerCase()
  }

  humanizeArgs(): string {
    return this.args.map(describeValue).join(', ')
  }

  /** The step as it is printed, such as `I click "Pay"`. */
  toString(): string {
    return `${this.prefix}${this.actor} ${this.humanize()} ${this.humanizeArgs()}${this.suffix}`.trim()
  }

  toCliStyled(): string {
    return this.toString()
  }

  /** The step as code, such as `I.click("Pay")`. */
  toCode(): string {
    return `${this.prefix}${this.actor}.${this.name}(${this.humanizeArgs()})${this.suffix}`
  }

  simplify({ parents = true } = {}): StepData {
    const { name: title, actor, status, optional, startTime, endTime, metaStep, location, err } = this
    const args = this.args.map(arg => (typeof arg === 'string' ? shorten(maskSecrets(arg)) : describeValue(arg)))
    const data = {
      title: maskSecrets(title),
      text: maskSecrets(this.toString()),
      actor,
      args,
      status,
      optional,
      startTime,
      endTime,
      ...(location ? { location } : {}),
      ...(err ? { error: { name: String(err.name), message: maskSecrets(String(err.message)) } } : {}),
      ...(this.comment ? { comment: maskSecrets(this.comment) } : {}),
      ...(Array.isArray(this.opts.attachments) ? { attachments: [...this.opts.attachments] } : {}),
    }
    return parents && metaStep ? { ...data, parent: metaStep.simplify() } : data
  }

  /** The step as plain data, with secrets masked. */
  toJSON(): StepData {
    return this.simplify()
  }
}

/** A step that groups others. With no actor, its name is printed as it is. */
export class MetaStep extends Step {
  /** Whether reporters should leave out the steps inside. */
  collapsed = false

  constructor(actor: string, name: string, args: unknown[] = []) {
    super(name, args)
    this.actor = actor
  }

  override isMetaStep(): boolean {
    return true
  }

  override toString(): string {
    if (this.actor === 'I') return super.toString()
    const what = this.actor ? `On ${this.actor}: ${this.humanize()}` : this.name
    return `${what} ${this.humanizeArgs()}${this.suffix}`.trim()
  }
}

/** An argument as it is shown in a step's title: short, and with secrets masked. */
export function describeValue(value: unknown): string {
  if (value instanceof Secret) return MASK
  if (typeof value === 'string') return `"${shorten(maskSecrets(value))}"`
  return shorten(maskSecrets(toText(value)))
}

function toText(value: unknown): string {
  try {
    if (typeof value === 'function') return maskSecretLiterals(String(value)).replace(/\s+/g, ' ')
    const isData = isPlainObject(value) && !(Object.hasOwn(value, 'toString') && typeof value.toString === 'function')
    if (isData || Array.isArray(value)) return JSON.stringify(value)
    const text = Buffer.isBuffer(value) ? `<${value.length} bytes>` : String(value)
    if (text !== '[object Object]') return text
  } catch {
    // Cycles and big integers have no JSON.
  }
  return inspect(value, { depth: 1, breakLength: Number.POSITIVE_INFINITY })
}

function shorten(text: string): string {
  return text.length > MAX_ARGUMENT_LENGTH ? `${text.slice(0, MAX_ARGUMENT_LENGTH)}…` : text
}
