// Makes sure that no process or temporary folder of a browser outlives its owner.

import { AsyncLocalStorage } from 'node:async_hooks'
import { type ChildProcess, spawn, spawnSync } from 'node:child_process'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { mkdtempSync, rmSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import type { Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { bypassFakeTimers, RunthroughError, sharedLease, succeedsWithin, toError } from '../../kernel/public.js'

/** Cleans up when stdin closes, which even SIGKILL causes. Each input line is a process group, a folder, or "done". */
const WATCHDOG = `
while read -r line; do case $line in "done") exit;; /*) set -- "$@" "$line";; *) group=$line;; esac; done
[ -n "$group" ] && kill -9 "-$group"
rm -rf "$@" || { sleep 1; rm -rf "$@"; }`

const REMOVAL = { recursive: true, force: true, maxRetries: 5 }

/** Chrome makes a socket 46 characters below its temporary folder, and does not start if that path passes 104. */
const MAX_FOLDER_LENGTH = 56

const REMOTE_CONTROL = /^--?(remote-debugging-(pipe|port)|juggler-pipe|inspector-pipe)/

const endAtExit = new Set<() => void>()

/** One listener serves all browsers, as Node warns of more than ten. */
const holdExit = sharedLease(() => {
  const endAll = (): void => {
    for (const end of endAtExit) end()
  }
  process.on('exit', endAll)
  return () => process.off('exit', endAll)
})

/** Launch options that stop a library from handling signals, which belong to the host. */
export const NO_SIGNAL_HANDLERS = { handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false }

export const NEEDS_DISPLAY = 'A window needs a display. Where there is none, set show: false.'

export function launchError(cause: unknown, hint: string | undefined): RunthroughError {
  return new RunthroughError(`The browser did not start: ${toError(cause).message}`, {
    code: 'BROWSER_LAUNCH',
    hint,
    cause,
  })
}

function unrefProcess(child: ChildProcess): void {
  child.unref()
  for (const stream of child.stdio) (stream as Socket | null)?.unref?.()
}

/** A process that leads its own group, and its temporary folder. They are cleaned up together. */
export class OwnedProcess {
  readonly folder = mkdtempSync(join(tmpdir(), 'runthrough-browser-'))
  readonly #folders = [this.folder]
  readonly #releaseExit = holdExit()
  readonly #watchdog: ChildProcess | undefined
  #child: ChildProcess | undefined
  #exited: Promise<unknown> = Promise.resolve()
  #ending: Promise<void> | undefined

  constructor() {
    endAtExit.add(this.#atExit)
    if (process.platform === 'win32') return
    const args = ['-c', WATCHDOG, 'runthrough-watchdog', this.folder]
    this.#watchdog = spawn('/bin/sh', args, { detached: true, stdio: ['pipe', 'ignore', 'ignore'], cwd: '/' })
    this.#watchdog.on('error', () => {}).stdin?.on('error', () => {})
    unrefProcess(this.#watchdog)
  }

  /** Variables that make a browser keep its temporary files in the folder, if it can. Killed, it would leave them. */
  get tempEnv(): { TMPDIR?: string } {
    return this.folder.length <= MAX_FOLDER_LENGTH ? { TMPDIR: this.folder } : {}
  }

  /** Runs a library's `launch`, and adopts the browser as soon as it is spawned, without waiting for it to answer. */
  launch<T>(launch: () => Promise<T>): Promise<T> {
    return listeningTo('child_process', launch, ({ process: child }: { process: ChildProcess }) => {
      // The message comes before the process has its arguments.
      child.once('spawn', () => child.spawnargs.some(arg => REMOTE_CONTROL.test(arg)) && this.adopt(child))
    })
  }

  /** Takes ownership of a process that was spawned `detached`. From now on it does not keep this one alive. */
  adopt(child: ChildProcess): void {
    if (child === this.#child) return
    // A process that is killed with unread input resets its pipes, by when the library may have stopped listening.
    for (const stream of child.stdio) stream?.on('error', () => {})
    // A browser's message may come right after a test has faked the timer that the library passes it on with.
    child.stdio[4]?.prependListener('data', bypassFakeTimers)
    this.#child = child
    if (child.exitCode === null && child.signalCode === null)
      this.#exited = new Promise(done => child.once('exit', done))
    this.#watchdog?.stdin?.write(`${child.pid}\n`)
    // Playwright takes no folder for a profile that it makes itself.
    const profile = child.spawnargs.find(arg => /playwright_\w+dev_profile-\w+$/.test(arg))
    if (profile) this.#alsoRemove(profile.replace(/^--user-data-dir=/, ''))
    unrefProcess(child)
    // Once the process has gone its id may be given to another, so the rest of its group is ended now and not later.
    void this.#exited.then(() => this.end())
  }

  #alsoRemove(folder: string): void {
    this.#folders.push(folder)
    if (!folder.includes('\n')) this.#watchdog?.stdin?.write(`${folder}\n`)
  }

  /** Gives `gracefully` a moment to end the process, then ends its whole group and removes the folder. */
  end(gracefully?: () => Promise<unknown>): Promise<void> {
    this.#ending ??= (async () => {
      if (gracefully) await succeedsWithin(gracefully(), 3000)
      this.#kill()
      await succeedsWithin(this.#exited, 3000)
      for (const folder of this.#folders) await rm(folder, REMOVAL).catch(() => {})
      endAtExit.delete(this.#atExit)
      this.#releaseExit()
      const watchdog = this.#watchdog
      if (watchdog?.exitCode !== null || watchdog.signalCode !== null) return
      watchdog.stdin?.end('done\n')
      await succeedsWithin(new Promise(done => watchdog.once('exit', done)), 1000)
    })()
    return this.#ending
  }

  #kill(): void {
    const { pid, exitCode, signalCode } = this.#child ?? {}
    if (!pid) return
    try {
      // The process itself may not be the browser: Debian's launcher is a shell script, and a driver is its parent.
      if (process.platform !== 'win32') process.kill(-pid, 'SIGKILL')
      else if (exitCode === null && signalCode === null) {
        spawnSync('taskkill', ['/pid', String(pid), '/T', '/F'], { windowsHide: true, timeout: 10_000 })
      }
    } catch {
      // It has ended already.
    }
  }

  readonly #atExit = () => {
    this.#kill()
    try {
      for (const folder of this.#folders) rmSync(folder, REMOVAL)
    } catch {
      // The watchdog tries again.
    }
  }
}

/** Runs `work`, and passes `receive` what `work` alone publishes on one of Node's diagnostics channels. */
async function listeningTo<T, Message>(channel: string, work: () => Promise<T>, receive: (message: Message) => void) {
  const ours = new AsyncLocalStorage<true>()
  const listener = (message: unknown) => ours.getStore() && receive(message as Message)
  subscribe(channel, listener)
  try {
    return await ours.run(true, work)
  } finally {
    unsubscribe(channel, listener)
    ours.disable()
  }
}

/** Runs `connect`, and stops the sockets that it opened to the browser from keeping the process alive. */
export async function withUnrefSockets<T>(connect: () => Promise<T>): Promise<T> {
  const sockets: Socket[] = []
  const result = await listeningTo('net.client.socket', connect, ({ socket }: { socket: Socket }) =>
    sockets.push(socket),
  )
  for (const socket of sockets) socket.unref()
  return result
}
