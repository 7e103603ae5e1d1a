// Makes sure that no process or temporary folder of a browser outlives its owner.
import { type ChildProcess, spawn } from 'node:child_process'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { mkdtempSync, rmSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import type { Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { finishes } from '../deadline.js'

/** Its input ends when this process or thread does, even by SIGKILL. It takes a group, more folders, or "done". */
const WATCHDOG = `
while read -r line; do case $line in "done") exit;; /*) set -- "$@" "$line";; *) group=$line;; esac; done
[ -n "$group" ] && kill -9 "-$group"
rm -rf "$@" || { sleep 1; rm -rf "$@"; }`

const REMOVAL = { recursive: true, force: true, maxRetries: 5 }

export function unrefProcess(child: ChildProcess): void {
  child.unref()
  for (const stream of child.stdio) (stream as Socket | null)?.unref?.()
}

/** A temporary folder, and a process that leads its own group, which go together. */
export class OwnedProcess {
  readonly folder = mkdtempSync(join(tmpdir(), 'runthrough-browser-'))
  readonly #folders = [this.folder]
  readonly #watchdog: ChildProcess | undefined
  #child: ChildProcess | undefined
  #exited: Promise<unknown> = Promise.resolve()
  #ending: Promise<void> | undefined

  constructor() {
    process.on('exit', this.#atExit)
    if (process.platform === 'win32') return
    const args = ['-c', WATCHDOG, 'runthrough-watchdog', this.folder]
    this.#watchdog = spawn('/bin/sh', args, { detached: true, stdio: ['pipe', 'ignore', 'ignore'], cwd: '/' })
    this.#watchdog.on('error', () => {}).stdin?.on('error', () => {})
    unrefProcess(this.#watchdog)
  }

  /** Takes charge of a process that was spawned `detached`. From now on it does not keep this one alive. */
  adopt(child: ChildProcess): void {
    // A process that is killed with unread input resets its pipes, by when the library may have stopped listening.
    for (const stream of child.stdio) stream?.on('error', () => {})
    this.#child = child
    if (child.exitCode === null && child.signalCode === null)
      this.#exited = new Promise(done => child.once('exit', done))
    this.#watchdog?.stdin?.write(`${child.pid}\n`)
    unrefProcess(child)
    // Once the process has gone its id may be given to another, so the rest of its group is ended now and not later.
    void this.#exited.then(() => this.end())
  }

  /** Takes charge of a temporary folder that a library has made for the process. */
  alsoRemove(folder: string): void {
    this.#folders.push(folder)
    if (!folder.includes('\n')) this.#watchdog?.stdin?.write(`${folder}\n`)
  }

  /** Gives `politely` a moment to end the process, then ends its whole group and removes the folder. */
  end(politely?: () => Promise<unknown>): Promise<void> {
    this.#ending ??= (async () => {
      if (politely) await finishes(politely(), 3000)
      this.#kill()
      await finishes(this.#exited, 3000)
      for (const folder of this.#folders) await rm(folder, REMOVAL).catch(() => {})
      process.off('exit', this.#atExit)
      const watchdog = this.#watchdog
      if (watchdog?.exitCode !== null || watchdog.signalCode !== null) return
      watchdog.stdin?.end('done\n')
      await finishes(new Promise(done => watchdog.once('exit', done)), 1000)
    })()
    return this.#ending
  }

  #kill(): void {
    const pid = this.#child?.pid
    try {
      // Debian's launcher is a shell script, so the process itself is not the browser.
      if (pid) process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL')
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

/** Runs `connect`, and stops the sockets that it opened to the browser from keeping the process alive. */
export async function withIdleSockets<T>(connect: () => Promise<T>, endpointOf: (result: T) => string): Promise<T> {
  const sockets: Socket[] = []
  const collect = (message: unknown) => sockets.push((message as { socket: Socket }).socket)
  subscribe('net.client.socket', collect)
  try {
    const result = await connect()
    const endpoint = endpointOf(result)
    const port = URL.canParse(endpoint) ? Number(new URL(endpoint).port) : undefined
    for (const socket of sockets) if (socket.remotePort === port) socket.unref()
    return result
  } finally {
    unsubscribe('net.client.socket', collect)
  }
}
