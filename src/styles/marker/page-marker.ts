import { existsSync } from 'node:fs'
import { join, relative } from 'node:path'
import { realClock, withDeadline } from '../../kernel/public.js'
import { Check, type RecordStep } from './check.js'
import { ModuleThread } from './module-thread.js'
import { Sandbox } from './sandbox.js'
import { SubmissionServer } from './server.js'
import type { Limits } from './settings.js'
import { code, printable, toWording } from './strings.js'
import type { Submission } from './submissions.js'
import type { CheckReport, Verdict } from './types.js'

const SET_UP_MS = 60_000

interface CheckRequest {
  /** The module's real path. */
  module: string
  submission: Submission
  /** Real paths of files and folders that the page must not read. The module's own are added. */
  hidden: readonly string[]
  signal: AbortSignal
  onPrint(text: string): void
  record?: RecordStep
}

export function toReport(module: string, verdict: Verdict, rest: Partial<CheckReport> = {}): CheckReport {
  return { module: relative('.', module), ...verdict, pageErrors: [], blocked: [], duration: 0, ...rest }
}

const hostOf = ({ hostname, port, protocol }: URL): string =>
  `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`

/** A browser and a thread, which mark one page after another. Either is replaced when a check has left it unusable. */
export class PageMarker {
  #sandbox: Promise<Sandbox> | undefined
  #thread: ModuleThread | undefined

  constructor(private readonly limits: Limits) {}

  /** Loads a module without running it, and returns its files. */
  async inspect(file: string, signal: AbortSignal): Promise<string[]> {
    const thread = this.#liveThread()
    thread.onPrint = () => {}
    return thread.start({ file }, signal).finally(() => thread.finish())
  }

  /** Starts the browser that a submission needs, unless it is running. */
  async prepare(submission: Submission): Promise<Sandbox> {
    const hostnames = this.#originsOf(submission).map(url => url.hostname)
    const running = await this.#sandbox?.catch(() => undefined)
    if (running?.alive && String(running.options.hostnames) === String(hostnames)) return running
    await running?.close()
    this.#sandbox = Sandbox.launch({ hostnames, memory: this.limits.memory })
    return this.#sandbox
  }

  /** Whatever the page or the module does ends in a report. It rejects if it is cancelled, or cannot set up. */
  async check(request: CheckRequest): Promise<CheckReport> {
    const { module, submission, hidden, signal, record = (_, perform) => perform() } = request
    const { limits } = this
    const { local } = submission
    if (local && !existsSync(join(local.root, local.entry))) {
      const reason = toWording(`There is no ${code(local.entry)} to mark.`)
      return toReport(module, { status: 'failed', reason, actions: [] })
    }
    const thread = this.#liveThread()
    const undos: (() => unknown)[] = [() => thread.finish()]
    const setUp = <T>(work: Promise<T>) =>
      withDeadline(work, { ms: SET_UP_MS, error: () => new Error('The browser did not answer.'), signals: [signal] })
    try {
      thread.onPrint = request.onPrint
      const loading = thread.start({ file: module, waitMs: limits.wait * 1000 }, signal)
      const [files, sandbox] = await Promise.all([loading, this.prepare(submission)])
      const server = await SubmissionServer.start(local?.root, [...hidden, ...files])
      undos.push(() => server.close())

      let check: Check | undefined
      let closePage = () => sandbox.kill()
      undos.push(() => (check?.isRunaway ? sandbox.kill() : closePage()))
      const { page, close } = await setUp(
        sandbox.openPage(server.host, [server.host, ...this.#originsOf(submission).map(hostOf)]),
      )
      closePage = close
      const url = local ? `http://${server.host}/${encodeURIComponent(local.entry)}` : submission.page
      check = new Check(page, thread, url, limits, record)
      const onExcess = () => check?.stopRunawayPage(`Your page used more than ${limits.memory} MB of memory.`)
      undos.push(await setUp(sandbox.watchMemory(onExcess)))

      const started = realClock.now()
      const verdict = await check.run(signal)
      const duration = Math.round(realClock.now() - started)
      const pageErrors = verdict.status === 'passed' ? [] : (await check.pageErrors()).map(printable)
      return toReport(module, verdict, { duration, pageErrors, blocked: [...server.blocked].map(printable) })
    } finally {
      await Promise.all(undos.reverse().map(undo => undo()))
    }
  }

  async close(): Promise<void> {
    const sandbox = this.#sandbox?.catch(() => undefined)
    await Promise.all([this.#thread?.close(), sandbox?.then(running => running?.close())])
  }

  #liveThread(): ModuleThread {
    if (!this.#thread?.alive) this.#thread = new ModuleThread()
    return this.#thread
  }

  #originsOf({ local, page }: Submission): URL[] {
    return local ? this.limits.allow : [new URL(page), ...this.limits.allow]
  }
}
