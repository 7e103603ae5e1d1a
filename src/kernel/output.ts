import { format } from 'node:util'
import type { AnsiColors, Ansis } from 'ansis'
import { outsideKernel } from '../base/ambient.js'
import { createColors, wantsColors } from '../base/colors.js'
import { escapeLogCommands } from '../base/log-commands.js'
import type { Secrets } from '../base/secret.js'
import type { Step } from '../model/step.js'
import type { Hook, Suite, Test } from '../model/test.js'
import type { Options } from './config.js'

/** A kernel's printer. Level 0 shows tests, 1 adds steps, 2 adds `debug`, 3 adds `log`. Secrets are masked. */
export class Output {
  /** Functions that colour a string, if colours are on. */
  readonly colors: Ansis
  readonly styles: Record<'error' | 'success' | 'scenario' | 'basic' | 'debug' | 'log' | 'bold' | 'section', Ansis>
  /** Spaces before each step. */
  stepShift = 0
  /** Where lines go. A reporter may replace it. */
  write: (line: string) => void
  #level: number
  #prefix = ''
  readonly #warned = new Set<string>()
  readonly #secrets: Secrets

  /** @internal */
  constructor(options: Options, secrets: Secrets) {
    this.#secrets = secrets
    this.#level = options.verbose ? 3 : options.debug ? 2 : options.steps ? 1 : 0
    this.write = options.silent ? () => {} : (options.print ?? (line => console.log('%s', line)))
    const colors = createColors(Boolean(options.colors ?? wantsColors(!options.print && process.stdout.isTTY)))
    this.colors = Object.assign(colors, { grey: colors.gray })
    this.styles = {
      error: colors.bgRed.white.bold,
      success: colors.bgGreen.white.bold,
      scenario: colors.magenta.bold,
      basic: colors.white,
      debug: colors.cyan,
      log: colors.gray,
      bold: colors.bold,
      section: colors.dim.bold,
    }
  }

  /** Returns the level, after setting it if one is passed. */
  level(level?: number): number {
    this.#level = level ?? this.#level
    return this.#level
  }

  /** Returns the label that starts each line, after setting it if one is passed. `null` removes it. */
  process(label?: string | number | null): string {
    if (label !== undefined) this.#prefix = label === null ? '' : `[${label}]`
    return this.#prefix
  }

  /** Prints as `console.log` does. */
  print(...values: unknown[]): void {
    this.printUnmasked(this.#secrets.mask(format(...values)))
  }

  /** For text with no user data, such as counts, which a short secret would otherwise garble. */
  printUnmasked(text: string): void {
    // Outside the kernel's scope, so that it does not count as the console output of a test.
    outsideKernel(() => this.write(escapeLogCommands(this.#prefix ? `${this.#prefix} ${text}` : text)))
  }

  /** Prints with `--debug` or `--verbose`. */
  debug(message: unknown): void {
    if (this.#level >= 2) this.#indented(this.styles.debug(`› ${format(message)}`))
  }

  /** Prints with `--verbose`. */
  log(message: unknown): void {
    if (this.#level >= 3) this.#indented(this.styles.log(`  ${format(message)}`))
  }

  /** Prints in the style of an error. */
  error(message: unknown): void {
    this.print(this.styles.error(format(message)))
  }

  /** Prints in the style of a success. */
  success(message: unknown): void {
    this.print(this.styles.success(format(message)))
  }

  /** Prints each message once. */
  warn(message: string): void {
    if (this.#warned.has(message)) return
    this.#warned.add(message)
    this.print(this.colors.yellow(`Warning: ${message}`))
  }

  /** Prints a debug message under a plugin's name. */
  plugin(name: string, message: unknown = ''): void {
    this.debug(`<${name}> ${message}`)
  }

  step(step: Step | string): void {
    if (this.#level >= 1)
      this.#indented(typeof step === 'string' ? step : `${step}${this.colors.gray(step.comment ?? '')}`)
  }

  /** Prints a comment among the steps. */
  say(message: unknown, color = 'cyan'): void {
    const paint = this.colors[color as AnsiColors]
    if (this.#level >= 1) this.#indented((paint?.bold ?? this.colors.cyan.bold)(format(message)))
  }

  readonly suite = {
    started: ({ title, comment }: Suite): void => {
      this.print(`\n${this.colors.bold(title)} --${comment ? `\n${comment}` : ''}`)
    },
  }

  readonly test = {
    started: (test: Test): void => this.print(`  ${this.styles.scenario(test.title)}`),
    passed: (test: Test): void => this.print(`  ${this.colors.green.bold('✔')} ${test.title} ${this.#took(test)}`),
    failed: (test: Test): void => this.print(`  ${this.colors.red.bold('✖')} ${test.title} ${this.#took(test)}`),
    skipped: (test: Test): void => this.print(`  ${this.colors.yellow.bold('S')} ${test.title}`),
  }

  /** The lines that follow a test's steps. */
  readonly scenario = {
    started: (_test: Test): void => this.#heading('Scenario()'),
    passed: (test: Test): void => this.print(`  ${this.colors.green.bold('✔ OK')} ${this.#took(test)}\n`),
    failed: (test: Test): void => this.print(`  ${this.colors.red.bold('✖ FAILED')} ${this.#took(test)}\n`),
  }

  readonly hook = {
    started: (hook: Hook): void => this.#heading(hook.toCode()),
    passed: (_hook: Hook): void => {},
    failed: (hook: Hook): void => this.print(`  ${this.colors.red.bold(`✖ ${hook.title} failed`)}`),
  }

  /** The last line of a run. Scripts search for it, so its shape is fixed. */
  result(
    passed: number,
    failed: number,
    skipped: number,
    duration: string,
    failedHooks = 0,
    hasFailed = failed + failedHooks > 0,
    quarantined = 0,
    flaky = 0,
  ): void {
    const counts = Object.entries({ passed, failed, failedHooks, skipped, quarantined }).filter(
      ([name, count]) => count > 0 || name === 'passed',
    )
    const paint = hasFailed ? this.colors.bgRed : flaky > 0 ? this.colors.bgYellow : this.colors.bgGreen
    const note = flaky > 0 ? `; ${flaky} flaky among the passed` : ''
    const summary = `  ${hasFailed ? 'FAIL' : 'OK'}  | ${counts.map(([name, count]) => `${count} ${name}`).join(', ')}${note}  `
    this.printUnmasked(`${paint(summary)}${this.colors.gray(` // ${duration}`)}`)
  }

  #took({ duration, quarantined }: Test): string {
    return `${this.colors.gray(`in ${duration}ms`)}${quarantined ? this.colors.yellow(' (quarantined)') : ''}`
  }

  #heading(text: string): void {
    if (this.#level >= 1) this.print(`  ${this.styles.section(text)}`)
  }

  #indented(text: string): void {
    this.print(`${' '.repeat(this.stepShift + 1)}${text}`)
  }
}
