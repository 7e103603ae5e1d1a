import { type ChildProcess, spawn, spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import type { Socket } from 'node:net'
import { createInterface } from 'node:readline'
import { RunthroughError, valueWithin } from '../../../kernel/public.js'

const MAX_LINES = 30
const GRACE_MS = 3000

// The first part reads a pipe from this process. When that closes, even through SIGKILL, it ends the process group.
const WRAPPER_SCRIPT = `(trap '' TERM; read _ <&3; kill -TERM 0; sleep 2; kill -KILL 0) >/dev/null 2>&1 & exec sh -c "$1" 3<&-`

interface ServerOptions {
  cwd: string
  env: NodeJS.ProcessEnv
  log(line: string): void
}

/** A shell command and all that it starts. It neither keeps this process alive nor outlives it. */
export class ServerProcess {
  readonly lastLines: string[] = []
  /** How the command failed, once it has. Ending with 0 is not a failure: it may have left the app in the background. */
  failure: string | undefined
  onFailure: (() => void) | undefined
  readonly #child: ChildProcess
  readonly #outputClosed: Promise<unknown>

  constructor(command: string, { cwd, env, log }: ServerOptions) {
    if (!existsSync(cwd)) throw new RunthroughError(`webServer.cwd does not exist: ${cwd}`, { code: 'INVALID_CONFIG' })
    const child =
      process.platform === 'win32'
        ? spawn(command, { cwd, env, shell: true, windowsHide: true, stdio: ['ignore', 'pipe', 'pipe'] })
        : spawn('/bin/sh', ['-c', WRAPPER_SCRIPT, 'sh', command], {
            cwd,
            env,
            detached: true,
            stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
          })
    this.#child = child
    const outputs = [child.stdout, child.stderr] as Socket[]
    for (const input of outputs) {
      createInterface({ input }).on('line', line => {
        this.lastLines.splice(0, this.lastLines.push(line.slice(0, 1000)) - MAX_LINES)
        log(line)
      })
    }
    // The pipes close when the last process that holds them has ended.
    this.#outputClosed = Promise.all(outputs.map(output => new Promise(resolve => output.on('close', resolve))))
    child.on('error', error => this.#failed(`could not start: ${error.message}`))
    child.on('exit', async (code, signal) => {
      if (code === 0) return
      await valueWithin(this.#outputClosed, 200)
      this.#failed(signal ? `was ended by ${signal}` : `ended with code ${code}`)
    })
    for (const handle of [child, ...child.stdio] as (Socket | ChildProcess | null)[]) handle?.unref()
  }

  async stop(): Promise<void> {
    this.onFailure = undefined
    this.#signal('SIGTERM')
    await valueWithin(this.#outputClosed, GRACE_MS)
    this.#signal('SIGKILL')
    await valueWithin(this.#outputClosed, GRACE_MS)
    for (const stream of this.#child.stdio) stream?.destroy()
  }

  #failed(failure: string): void {
    this.failure ??= failure
    this.onFailure?.()
  }

  #signal(signal: NodeJS.Signals): void {
    const { pid, exitCode } = this.#child
    if (pid === undefined) return
    try {
      if (process.platform !== 'win32') process.kill(-pid, signal)
      else if (exitCode === null) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'])
    } catch {
      // The group has ended by itself.
    }
  }
}
