import { relative } from 'node:path'
import type { Failure, Kernel, SourceLocation, TestFile } from '../../kernel/public.js'
import {
  MetaStep,
  nearestName,
  RunthroughError,
  realClock,
  refuseGenerator,
  Suite,
  Test,
  toError,
} from '../../kernel/public.js'
import { withPrepared } from '../prepared-call.js'
import { DataTableArgument, type GherkinTable } from './data-table.js'
import { libraryOf } from './declare.js'
import type { StepMatch } from './library.js'
import { type GherkinStep, readFeature } from './parse.js'
import { snippetFor } from './snippets.js'

/** A step of a feature file while it runs, as `bddStep.before` and `bddStep.after` emit it. */
export interface RunningGherkinStep extends GherkinStep {
  /** Where its definition is, as `file:line:column`. */
  match?: string
  status?: 'passed' | 'failed'
  err?: Error
  startTime: number
  endTime?: number
}

/** The parent of the steps that a definition calls. */
class BddStep extends MetaStep {
  readonly #keyword: string
  readonly #location: SourceLocation

  constructor(step: GherkinStep, file: string) {
    super(step.keyword.trim(), step.text)
    this.#keyword = step.keyword
    this.#location = { file, line: step.location.line, column: step.location.column ?? 1 }
    for (const each of argumentsOf(step)) {
      this.comment += 'rows' in each ? `\n${tableText(each)}` : `\n"""\n${each.content}\n"""`
    }
    this.comment = this.comment.replaceAll('\n', '\n      ')
  }

  override get location(): SourceLocation {
    return this.#location
  }

  override isBDD(): boolean {
    return true
  }

  override toString(): string {
    return this.#keyword + this.name
  }

  override toCode(): string {
    return this.toString()
  }
}

/** A step's table and doc string, in the order in which they are written. */
function argumentsOf({ dataTable, docString }: GherkinStep) {
  return [dataTable ?? [], docString ?? []].flat().sort((a, b) => a.location.line - b.location.line)
}

function tableText({ rows }: GherkinTable): string {
  const widths: number[] = []
  for (const { cells } of rows) {
    for (const [column, { value }] of cells.entries()) widths[column] = Math.max(widths[column] ?? 0, value.length)
  }
  return rows
    .map(({ cells }) => `| ${cells.map(({ value }, at) => value.padEnd(widths[at] ?? 0)).join(' | ')} |`)
    .join('\n')
}

function noSteps(place: string): Error {
  return new RunthroughError(`The scenario at ${place} has no steps: all of its text is read as a description.`, {
    code: 'GHERKIN_SYNTAX',
    hint: "Start each step with a keyword of the file's language, such as Given. To keep a note, start it with #.",
  })
}

/** Turns feature files into suites, and runs their steps. */
export class Features {
  /** The steps that the running attempt has reached. */
  #reached: RunningGherkinStep[] = []

  constructor(private readonly kernel: Kernel) {
    kernel.events.on('test.before', () => {
      this.#reached = []
    })
  }

  read(file: TestFile): void {
    const name = relative(this.kernel.root, file.path)
    const { exampleTransforms } = libraryOf(this.kernel)
    const feature = readFeature(file.path, name, cell => exampleTransforms.reduce((value, next) => next(value), cell))
    if (!feature) return void this.kernel.output.warn(`${name} has no Feature, so it makes no test.`)
    const { ast, background, scenarios } = feature
    const tags = ast.tags.map(tag => tag.name)
    const suite = file.addSuite(new Suite([ast.name, ...tags].join(' ').trim()))
    // Reporters for CodeceptJS read `feature`.
    Object.assign(suite, { tags, line: ast.location.line, comment: ast.description || undefined, feature: ast })
    if (background.length > 0) suite.hooks.push({ name: 'Before', fn: () => this.#runAll(background, file.path) })

    for (const { title, key, tags: own, line, steps, isAllDescription } of scenarios) {
      const run = () => (isAllDescription ? Promise.reject(noSteps(`${name}:${line}`)) : this.#runAll(steps, file.path))
      const test = suite.addTest(new Test([title, ...own].join(' ').trim(), run))
      const body = steps.map(step => step.keyword + step.text).join('\n')
      Object.assign(test, { key: [key, ...own].join(' ').trim(), tags: [...tags, ...own], line, body })
    }
  }

  /** Adds the feature's own steps to a failure, and its line if the failure has no location in code. */
  explain(failure: Failure, test: Test): void {
    const last = this.#reached.at(-1)
    if (!last || last.status === 'passed') return
    const lines = this.#reached.map(step => `${step === last ? '✖' : '✔'} ${step.keyword}${step.text}`)
    const { line, column = 1 } = last.location
    failure.details.push({ title: `Scenario (${relative(this.kernel.root, test.file)}:${line})`, lines })
    failure.location ??= { file: test.file, line, column }
  }

  async #runAll(steps: GherkinStep[], file: string): Promise<void> {
    // A copy for each attempt, as a definition may change its table.
    for (const step of steps) await this.#run({ ...structuredClone(step), startTime: realClock.dateNow() }, file)
  }

  async #run(step: RunningGherkinStep, featureFile: string): Promise<void> {
    const { events, runner } = this.kernel
    const parent = new BddStep(step, featureFile)
    parent.startTime = step.startTime
    this.#reached.push(step)
    const { definition, values } = this.#match(step)
    step.match = definition.line
    events.emit('bddStep.before', step)
    events.emit('bddStep.started', parent)
    try {
      await runner.steps.group(parent, async () => {
        refuseGenerator(definition.fn, `The step definition at ${definition.line}`)
        const args = await Promise.all(values())
        for (const each of argumentsOf(step)) {
          args.push('rows' in each ? { ...each, parse: () => new DataTableArgument(each) } : each)
        }
        const { fn, file } = definition
        await withPrepared(this.kernel, { fn, file }, () => Reflect.apply(fn, undefined, args))
      })
    } catch (thrown) {
      step.err = parent.err = toError(thrown)
      throw thrown
    } finally {
      step.status = step.err ? 'failed' : 'passed'
      parent.status = step.err ? 'failed' : 'success'
      step.endTime = parent.endTime = realClock.dateNow()
      events.emit('bddStep.finished', parent)
      events.emit('bddStep.after', step)
    }
  }

  #match(step: GherkinStep): StepMatch {
    const library = libraryOf(this.kernel)
    const [first, ...others] = library.matches(step.text)
    if (first && others.length > 0) {
      const places = [first, ...others].map(({ definition }) => `${definition.pattern} (${definition.line})`)
      this.kernel.output.warn(
        `More than one step definition matches the same step, and the first is used: ${places.join(', ')}.`,
      )
    }
    if (first) return first

    const { pattern, code } = snippetFor(step, library)
    const patterns = library.definitions.map(definition => definition.pattern)
    const near = nearestName(String(pattern), patterns)
    const nearest = library.definitions.filter(definition => definition.pattern === near)
    throw new RunthroughError(`No steps matching "${step.text}"`, {
      code: 'GHERKIN_UNDEFINED',
      details: [
        { title: 'Nearest definition', lines: nearest.map(({ pattern, line }) => `${pattern} (${line})`) },
        { title: 'To define it', lines: code.split('\n') },
      ].filter(({ lines }) => lines.length > 0),
      hint: '`runthrough gherkin:snippets` adds a definition for every step that has none.',
    })
  }
}
