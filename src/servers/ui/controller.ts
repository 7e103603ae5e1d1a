import type { ChildProcess } from 'node:child_process'
import { realClock } from '../../entries/plugin.js'
import type { ReportedFailure, ReportedStep, ReportedTest } from '../../index.js'
import { HttpError } from './guard.js'
import { ProjectProcess } from './project-process.js'
import type { Command, Notice, Setup, Target } from './protocol.js'
import { SharedState } from './shared-state.js'
import { ShownFiles } from './shown-files.js'
import type { Patch } from './state.js'

/** Carries out the page's commands, and holds all that must outlive the project's process. */
export class Controller {
  readonly state = new SharedState()
  readonly files = new ShownFiles()
  /** Each test's last record, as JSON. */
  readonly #records = new Map<string, string>()
  /** The source files that the page has been told of. It can read no others. */
  readonly #sources = new Set<string>()
  #project: Promise<ProjectProcess>
  #watched: Target = {}
  #revision = 0
  #isReplacing = false
  #isClosed = false

  constructor(private readonly spawn: () => ChildProcess) {
    this.#project = Promise.resolve(this.#start(false))
  }

  /** Resolves to the answer as JSON. */
  async handle(command: Command): Promise<string> {
    if (command.type === 'record') return this.#records.get(command.uid) ?? 'null'
    if ('file' in command && !this.#sources.has(command.file) && !('on' in command && !command.on))
      throw new HttpError(404, `${command.file} is not one of the files that the UI shows.`)
    return JSON.stringify((await this.#carryOut(command)) ?? null)
  }

  async close(): Promise<void> {
    this.#isClosed = true
    await (await this.#project).close()
  }

  async #carryOut(command: Exclude<Command, { type: 'record' }>): Promise<unknown> {
    const { settings, breakpoints } = this.state.value
    switch (command.type) {
      case 'reload':
        return this.#restart(false)
      case 'settings': {
        const { watch = settings.watch, pauseOnFail = settings.pauseOnFail } = command
        return this.#configure({ settings: { watch, pauseOnFail } })
      }
      case 'breakpoint': {
        const { file, line, on } = command
        const others = breakpoints.filter(each => each.file !== file || each.line !== line)
        return this.#configure({ breakpoints: on ? [...others, { file, line }] : others })
      }
      case 'clearBreakpoints':
        return this.#configure({ breakpoints: [] })
      case 'clearPrompt':
        return this.#configure({ prompt: [] })
      case 'stop':
        if (this.state.value.activity !== 'running') return
        this.state.update({ activity: 'stopping' })
        return (await this.#project).insist(command, () => this.state.value.activity !== 'stopping')
      case 'run':
        this.#watched = { tests: command.tests, files: command.files }
        // What kept the project from loading may have been outside its files, such as a server that was down.
        if (this.state.value.phase === 'broken') return this.#restart(true)
    }
    return (await this.#project).request(command)
  }

  async #configure(change: Partial<Setup>): Promise<void> {
    this.state.update(change)
    // A process that has ended is told when the next one starts.
    await (await this.#project).request({ type: 'configure', ...change }).catch(() => {})
  }

  #start(runNow: boolean): ProjectProcess {
    const project = new ProjectProcess(this.spawn(), notice => this.#receive(notice))
    const { settings, breakpoints, prompt } = this.state.value
    project.request({ type: 'start', settings, breakpoints, prompt, watched: this.#watched, runNow }).catch(() => {})
    void project.ended.then(how => this.#onEnd(how))
    return project
  }

  #restart(runNow: boolean): void {
    if (this.#isReplacing || this.#isClosed) return
    this.#isReplacing = true
    this.state.update({ phase: 'loading' })
    this.#project = this.#project.then(async old => {
      await old.close()
      this.#isReplacing = false
      this.state.update({ phase: 'loading' })
      return this.#isClosed ? old : this.#start(runNow)
    })
  }

  #receive(notice: Notice): void {
    if (notice.type === 'outdated') this.#restart(this.state.value.settings.watch)
    else if (notice.type === 'record') this.#keep(notice.test)
    else this.#update(notice.patch)
  }

  #update(patch: Patch): void {
    const { tests = [], supportFiles = [], loadErrors = [], runErrors = [], pause, snapshots } = patch
    this.#show([...tests, pause?.place, ...[...loadErrors, ...runErrors].map(error => error.location)])
    for (const file of supportFiles) this.#sources.add(file)
    if (patch.current) {
      this.#records.delete(patch.current)
      this.state.update({ revisions: { [patch.current]: ++this.#revision } })
    }
    this.state.update(snapshots ? { ...patch, snapshots: JSON.parse(this.files.publish(snapshots)) } : patch)
  }

  #keep(test: ReportedTest): void {
    const placesOf = (steps: ReportedStep[] = []): ReportedStep['location'][] =>
      steps.flatMap(step => [step.location, ...placesOf(step.steps)])
    this.#show(test.attempts.flatMap(({ steps, failure }) => [failure?.location, ...placesOf(steps)]))
    this.#records.set(test.uid, this.files.publish(test))
    this.state.update({ revisions: { [test.uid]: ++this.#revision } })
  }

  #show(places: ({ file: string } | undefined)[]): void {
    for (const place of places) if (place) this.#sources.add(place.file)
  }

  /** No test stays "running" for ever, and none keeps an earlier pass in place of its crash. */
  #onEnd(how: string): void {
    const { current, run, activity } = this.state.value
    const isExpected = this.#isReplacing || this.#isClosed
    const failure: ReportedFailure = {
      name: 'Error',
      message: `The tests' process ${how}.`,
      hint: 'Look for a loop that never ends or never awaits. The terminal has whatever the process printed last.',
      details: [],
      stack: [],
    }
    if (current && run) {
      const status = isExpected ? 'stopped' : 'failed'
      this.state.update({
        outcomes: { [current]: { status, startedAt: realClock.dateNow(), duration: 0, run: run.id } },
      })
      if (!isExpected) this.#addToRecord(current, failure)
    }
    this.state.update({ activity: 'idle', current: null, pause: null })
    if (isExpected) return
    // Starting again is safe only if a run caused the end. Otherwise the next process would end the same way.
    if (activity === 'idle') return this.state.update({ phase: 'broken', loadErrors: [failure] })
    this.state.update({ runErrors: [failure] })
    this.#restart(false)
  }

  #addToRecord(uid: string, failure: ReportedFailure): void {
    const test = JSON.parse(this.#records.get(uid) ?? 'null') as ReportedTest | null
    const attempt = test?.attempts.at(-1)
    if (!test || !attempt) return
    Object.assign(attempt, { failure })
    this.#records.set(uid, JSON.stringify({ ...test, status: 'failed' }))
    this.state.update({ revisions: { [uid]: ++this.#revision } })
  }
}
