import { realpathSync } from 'node:fs'
import { resolve } from 'node:path'
import { inspect } from 'node:util'
import { invalidArgument, orUndefined, type SourceLocation, type Step } from '../../../kernel/public.js'
import type { Breakpoint } from '../types.js'

const USAGE = "Write 'login_test.js:12', { file: 'login_test.js', line: 12 } or { step: 3 }."

/** A set of breakpoints, checked and ready to match. */
export class Breakpoints {
  readonly #lines = new Set<string>()
  readonly #steps: string[] = []

  constructor(given: readonly Breakpoint[], root: string) {
    if (!Array.isArray(given)) throw invalidArgument('"breakpoints" must be a list.', USAGE)
    for (const each of given as Breakpoint[]) {
      const [, path, number] = typeof each === 'string' ? (/^(.+?):(\d+)(?::\d+)?$/.exec(each) ?? []) : []
      const { file = path, line = Number(number), step }: Record<string, unknown> = Object(each)
      if (/^[1-9]\d*(\.[1-9]\d*)*$/.test(String(step))) this.#steps.push(String(step))
      else if (typeof file === 'string' && Number.isInteger(line) && Number(line) > 0) {
        const real = orUndefined(() => realpathSync(resolve(root, file)))
        if (!real) throw invalidArgument(`A breakpoint is in ${resolve(root, file)}, which does not exist.`, USAGE)
        this.#lines.add(`${real}:${line}`).add(`${resolve(root, file)}:${line}`)
      } else throw invalidArgument(`${inspect(each)} is not a breakpoint.`, USAGE)
    }
  }

  /** The first line with a breakpoint among those that call these steps. The line of the step `around` them has had its turn. */
  lineOf(steps: Step[], around: Step | null): SourceLocation | undefined {
    if (this.#lines.size === 0) return undefined
    const keyOf = (at?: SourceLocation): string => `${at?.file}:${at?.line}`
    return steps
      .map(step => step.location)
      .find(at => this.#lines.has(keyOf(at)) && keyOf(at) !== keyOf(around?.location))
  }

  /** The first step of a plan's group `4` is `4.1`. */
  hasStep(number: string): boolean {
    return this.#steps.some(step => number.startsWith(step) && /^(\.1)*$/.test(number.slice(step.length)))
  }
}
