// The processes that a thread or a process has started, which someone else must end if it dies.
import type { ChildProcess } from 'node:child_process'
import { channel, subscribe } from 'node:diagnostics_channel'
import { rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { basename, dirname } from 'node:path'

export type ChildChange = { type: 'spawned'; pid: number; folders: string[] } | { type: 'exited'; pid: number }

/** The throwaway profiles of Runthrough's, Puppeteer's and Playwright's browsers. A user's own is never removed. */
const PROFILE = /^(runthrough-browser|puppeteer_dev_\w+_profile|playwright_\w+dev_profile)-\w+$/

/** Carries the changes of every `Children` in this thread. */
const changes = channel('runthrough.children')

/** Reports each process that this thread starts, or that a thread of its own has reported to it. */
export function trackChildProcesses(report: (change: ChildChange) => void): void {
  changes.subscribe(change => report(change as ChildChange))
  subscribe('child_process', message => {
    const child = (message as { process: ChildProcess }).process
    child.once('spawn', () => {
      const pid = child.pid as number
      const folders = child.spawnargs
        .map(arg => arg.replace(/^--user-data-dir=/, ''))
        .filter(path => dirname(path) === tmpdir() && PROFILE.test(basename(path)))
      report({ type: 'spawned', pid, folders })
      child.once('exit', () => report({ type: 'exited', pid }))
    })
  })
}

/** The reported processes that are still running, each with its throwaway folders. */
export class Children {
  readonly #running = new Map<number, string[]>()

  apply(change: ChildChange): void {
    if (change.type === 'spawned') this.#running.set(change.pid, change.folders)
    else this.#running.delete(change.pid)
    changes.publish(change)
  }

  /** Leaves them running. */
  forget(): void {
    for (const pid of this.#running.keys()) this.apply({ type: 'exited', pid })
  }

  async end(): Promise<void> {
    const ending = [...this.#running]
    for (const [pid] of ending) killGroup(pid)
    for (const folder of new Set(ending.flatMap(([, folders]) => folders)))
      await rm(folder, { recursive: true, force: true, maxRetries: 5 }).catch(() => {})
    for (const [pid] of ending) this.apply({ type: 'exited', pid })
  }
}

/** A browser leads a process group, whose leader may be only a launcher script. Other children may lead none. */
export function killGroup(pid: number): void {
  for (const target of [-pid, pid]) {
    try {
      process.kill(target, 'SIGKILL')
    } catch {
      // There is no such group, or it has ended.
    }
  }
}
