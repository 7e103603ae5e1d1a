import { join } from 'node:path'
import {
  createFailure,
  formatMs,
  realClock,
  saveFile,
  simplifyFailure,
  sleep,
  toError,
} from '../../../entries/plugin.js'
import { type Codecept, type DebugSession, type LocatorInput, RunthroughError } from '../../../index.js'
import { type Answer, DEFAULT_TIMEOUT_MS, type ProjectSettings } from '../protocol.js'
import type { Input, ToolName } from '../tools.js'
import * as answers from './answers.js'
import { Project } from './project.js'
import { selectTests } from './select.js'
import { TestRun } from './test-run.js'
import { cut, cutLines, firstLines, outline, paragraphs } from './text.js'

type Tools = { [Name in ToolName]: (input: Input<Name>) => Promise<string | Answer> }

/** What each tool does. */
export class Handlers implements Tools {
  readonly #project: Project
  #run: TestRun | undefined
  /** Counts the calls of `cancel`, so that a run which is still loading sees one. */
  #cancels = 0

  constructor(settings: ProjectSettings) {
    this.#project = new Project(settings)
  }

  /** Never rejects: an error is an answer. */
  async answer(tool: ToolName, args: object): Promise<Answer> {
    const answer = await this[tool](args as never).then(
      (given): Answer => (typeof given === 'string' ? { text: given } : given),
      (error): Answer => ({ text: this.#describe(error), isError: true }),
    )
    return { ...answer, text: this.#project.kernel?.secrets.mask(answer.text) ?? answer.text }
  }

  async close(): Promise<void> {
    await this.cancel()
    await this.#project.close()
  }

  async list_tests({ filter }: Input<'list_tests'>): Promise<string> {
    const kernel = await this.#kernel()
    return answers.describeTests(kernel.root, await kernel.list(), filter)
  }

  async list_actions({ filter }: Input<'list_actions'>): Promise<string> {
    const kernel = await this.#kernel()
    const loading = this.#run ? undefined : kernel.inScope(() => kernel.container.loadIncludes())
    const problem = await loading?.catch(error => cut(this.#describe(error), 700))
    return paragraphs(problem || undefined, answers.describeActions(await kernel.actions(), filter))
  }

  run_test(input: Input<'run_test'>): Promise<string> {
    return this.#start(input, input.pauseAt)
  }

  run_step_by_step(input: Input<'run_step_by_step'>): Promise<string> {
    return this.#start(input, true)
  }

  async continue({ timeout, retry = false }: Input<'continue'>): Promise<string | Answer> {
    const run = this.#run
    if (!run) throw new RunthroughError('No test is paused.', { code: 'NOT_PAUSED', hint: 'Start one with run_test.' })
    try {
      await run.resume(retry)
    } catch (error) {
      return {
        text: paragraphs(this.#describe(error), 'The test is still paused.'),
        isError: true,
      }
    }
    return paragraphs(await this.#report(run, timeout), cutLines(run.takeNotes(), 1000))
  }

  async cancel(): Promise<string> {
    const run = this.#run
    this.#cancels++
    this.#run = undefined
    await run?.cancel()
    return run ? 'Status: cancelled' : 'No test is running.'
  }

  async run_code({ code, timeout = DEFAULT_TIMEOUT_MS, settleMs, saveArtifacts }: Input<'run_code'>): Promise<string> {
    const session = await this.#session()
    const pageOf = () => session.page().catch(() => undefined)
    const before = await pageOf()
    const result = await session.run(code, { timeout, settleMs })
    const after = await pageOf()
    const moved = after?.url === before?.url && after?.title === before?.title ? undefined : answers.pageLine(after)
    const saved = saveArtifacts && after && (await this.#screenshot(session)).line
    return cut(paragraphs(answers.describeCode(this.#root, result, moved), saved), answers.LIMITS.code)
  }

  async snapshot({ locator: given, offset, fullPage, image, settleMs }: Input<'snapshot'>): Promise<Answer> {
    const session = await this.#session()
    if (settleMs) await sleep(settleMs)
    const locator = readLocator(given)
    const matches = locator === undefined ? undefined : await session.match(locator)
    const tree = matches?.count === 0 ? '' : await session.ariaSnapshot(locator)
    const { line, png } = await this.#screenshot(session, fullPage)
    const listed = matches?.elements.map(
      each => `${each.html}${each.visible ? '' : ' (hidden)'}\n  locator: ${each.locator}`,
    )
    const head = [
      answers.pageLine(await session.page()),
      line,
      matches && `The locator matches ${matches.count} ${matches.count === 1 ? 'element' : 'elements'}.`,
      listed && cutLines(listed, 3000),
    ]
      .filter(Boolean)
      .join('\n')
    const text = paragraphs(head, fitTree(tree, offset, answers.LIMITS.snapshot - head.length))
    return { text, ...(image && png && { image: Buffer.from(png).toString('base64') }) }
  }

  async start_browser(choice: Input<'start_browser'>): Promise<string> {
    if (this.#project.choose(choice)) await this.cancel()
    else if (this.#run) return 'The browser is open, in the test that is running.'
    await this.#project.explore()
    return "The browser has started. Open a page with run_code, as in I.amOnPage('/')."
  }

  async stop_browser(): Promise<string> {
    await this.close()
    return 'The browser is stopped.'
  }

  get #root(): string {
    return this.#project.kernel?.root ?? process.cwd()
  }

  #describe(error: unknown): string {
    const describe = () => answers.describeFailure(this.#root, simplifyFailure(createFailure(toError(error))), 3000)
    return this.#project.kernel?.inScope(describe) ?? describe()
  }

  /** A running test and an open page are not disturbed by a change of the config. */
  async #kernel(): Promise<Codecept> {
    const project = this.#project
    if (this.#run && project.kernel) return project.kernel
    if (!project.isExploring) project.choose({})
    return project.load()
  }

  async #session(): Promise<DebugSession> {
    if (!this.#run) return this.#project.explore()
    if (this.#run.session.paused) return this.#run.session
    throw new RunthroughError('A test has been started, and is not paused.', {
      code: 'NOT_PAUSED',
      hint: 'Call continue to get its result, or cancel.',
    })
  }

  async #start(
    { test, grep, timeout, plugins }: Input<'run_step_by_step'>,
    pauseAt: number | string | true | undefined,
  ): Promise<string> {
    const project = this.#project
    await this.cancel()
    const cancels = this.#cancels
    project.choose({ plugins })
    const selection = await selectTests(await project.load(), test)
    const kernel = await project.start()
    if (cancels !== this.#cancels) return 'Status: cancelled'
    this.#run = new TestRun(kernel, { ...selection, ...(grep && { grep }) }, pauseAt)
    project.stopExploring()
    return this.#report(this.#run, timeout)
  }

  async #report(run: TestRun, timeout = DEFAULT_TIMEOUT_MS): Promise<string> {
    const forget = (): void => {
      if (this.#run === run) this.#run = undefined
    }
    const progress = await run.progress(timeout).catch(error => {
      forget()
      throw error
    })
    if (progress.state === 'running') {
      const step = progress.step ? `, in the step: ${cut(progress.step, 300)}` : ''
      return `Status: still running at the timeout of ${formatMs(timeout)}${step}\n\nCall continue to wait longer, or cancel.`
    }
    if (progress.state === 'paused') {
      const { pause, after } = progress
      if (pause.failure) return answers.describeHeldFailure(pause, await run.session.explain())
      return answers.describePause(this.#root, pause, after, await run.session.page().catch(() => undefined))
    }
    forget()
    const describe = () => answers.describeResult(this.#root, progress.result)
    return paragraphs(this.#project.kernel?.inScope(describe), progress.missedPauseAt && 'No step matched pauseAt.')
  }

  async #screenshot(session: DebugSession, fullPage = false): Promise<{ line: string; png?: Uint8Array }> {
    try {
      const png = await session.screenshot({ fullPage })
      const path = join(this.#project.kernel?.outputDir ?? '.', 'mcp', `${realClock.dateNow()}.png`)
      saveFile(path, png)
      return { line: `Screenshot: ${path}`, png }
    } catch (error) {
      return { line: `No screenshot: ${cut(toError(error).message, 200)}` }
    }
  }
}

/** Some clients send an object as JSON text. */
function readLocator(given: Input<'snapshot'>['locator']): LocatorInput | undefined {
  return (typeof given === 'string' && /^\{\s*"/.test(given) ? JSON.parse(given) : given) as LocatorInput | undefined
}

function fitTree(tree: string, offset: number | undefined, limit: number): string {
  if (offset === undefined && tree.length <= limit) return tree
  const lines = tree.split('\n')
  const room = limit - 200
  if (offset === undefined) {
    const advice = `The tree has ${lines.length} lines, and was cut. Pass a locator to see one part, or offset: 0 to read it all.`
    return paragraphs(outline(lines, room), advice)
  }
  const page = firstLines(
    lines.slice(offset).map(line => cut(line, room / 2)),
    room,
  )
  const next = offset + page.length
  return paragraphs(
    page.join('\n'),
    next < lines.length ? `It goes on at offset: ${next}, of ${lines.length}.` : 'That is the end of the tree.',
  )
}
