import { request as httpRequest } from 'node:http'
import { request as httpsRequest } from 'node:https'
import { connect } from 'node:net'
import { delimiter, join, resolve } from 'node:path'
import {
  type Duration,
  formatMs,
  isPlainObject,
  type Kernel,
  outsideTest,
  RunthroughError,
  readLimit,
  readOptions,
  realClock,
  sleep,
  stepContext,
  toArray,
} from '../../../kernel/public.js'
import { ServerProcess } from './server-process.js'

/** How to start the app under test. */
export interface WebServerConfig {
  /** A shell command that starts the app. */
  command: string
  /** The app is up once this answers with a status below 404. */
  url?: string
  /** In place of `url`: the app is up once this port of localhost takes a connection. */
  port?: number
  /** Seconds to wait, or milliseconds from 1000 up. The default is 60; 0 means no limit. */
  timeout?: Duration
  /** Use an app that is already up. By default that is an error, since it may be an old build. */
  reuseExistingServer?: boolean
  /** Relative to the config file. */
  cwd?: string
  env?: Record<string, string>
}

const DEFAULTS = {
  command: '',
  url: '',
  port: 0,
  timeout: undefined as Duration | undefined,
  reuseExistingServer: false,
  cwd: '.',
  env: {},
}
const PROBE_MS = 5000

/** Starts each server in turn. Each is put at the front of `servers` once it is spawned, for the caller to stop. */
export async function startWebServers(kernel: Kernel, servers: ServerProcess[]): Promise<void> {
  for (const given of toArray<unknown>(kernel.config.webServer)) {
    const options = readOptions('webServer', isPlainObject(given) ? given : {}, DEFAULTS)
    const { command, url, port } = options
    if (!command || !(url ? /^https?:\/\//.test(url) && URL.canParse(url) : port)) {
      throw kernel.configError('webServer needs a "command", and an http or https "url" or a "port" to wait for.', {
        code: 'INVALID_CONFIG',
        hint: "For example: webServer: { command: 'npm start', url: 'http://localhost:3000' }",
      })
    }
    await kernel.recorder.scope('webServer', () => start(kernel, options, servers))
  }
}

async function start(kernel: Kernel, options: typeof DEFAULTS, servers: ServerProcess[]): Promise<void> {
  const { command, url, port, timeout = 60, reuseExistingServer } = options
  const { ms, reading } = readLimit(timeout, 'webServer.timeout', 'mixed')
  const target = url || `port ${port}`
  const probe = (limit: number): Promise<string | undefined> => (url ? probeUrl(url, limit) : probePort(port, limit))
  const startUp = stepContext()
  const isFree = (await probe(PROBE_MS)) !== undefined
  startUp.signal.throwIfAborted()
  if (!isFree) {
    if (reuseExistingServer) return
    throw new RunthroughError(`webServer was not started, since something already answers at ${target}.`, {
      code: 'WEB_SERVER_IN_USE',
      hint: 'Stop that program, or set reuseExistingServer: true to test it.',
    })
  }

  const cwd = resolve(kernel.root, options.cwd)
  const env: NodeJS.ProcessEnv = { ...process.env, ...options.env }
  // Windows spells it Path, and a copy of the environment is case-sensitive.
  const path = process.platform === 'win32' ? (Object.keys(env).findLast(key => /^path$/i.test(key)) ?? 'PATH') : 'PATH'
  env[path] = [join(cwd, 'node_modules', '.bin'), env[path]].join(delimiter)
  const log = (line: string): void => kernel.output.debug(`[webServer] ${line}`)
  const server = outsideTest(() => new ServerProcess(command, { cwd, env, log }))
  servers.unshift(server)
  const serverError = (what: string, code: string, hint?: string): Error =>
    new RunthroughError(`The webServer command "${command}" ${what}.`, {
      code,
      hint,
      details: server.lastLines.length > 0 ? [{ title: 'Its last output', lines: server.lastLines }] : [],
    })

  const deadline = realClock.now() + (ms || Number.POSITIVE_INFINITY)
  for (let gap = 20; ; gap = Math.min(gap * 1.5, 250)) {
    startUp.signal.throwIfAborted()
    startUp.expectWait(PROBE_MS)
    const problem = await probe(Math.max(100, Math.min(PROBE_MS, deadline - realClock.now())))
    if (server.failure) throw serverError(`${server.failure} before ${target} answered`, 'WEB_SERVER_ENDED')
    if (problem === undefined) break
    if (realClock.now() >= deadline)
      throw serverError(
        `did not answer at ${target} in ${formatMs(ms)}: ${problem}`,
        'WEB_SERVER_TIMEOUT',
        `${reading}.`,
      )
    await sleep(gap)
  }
  server.onFailure = () =>
    kernel.reportError(serverError(`${server.failure} while tests needed it`, 'WEB_SERVER_ENDED'))
}

/** Resolves to why the app is not up, or to `undefined` if it is. */
function probeUrl(url: string, ms: number): Promise<string | undefined> {
  return new Promise(done => {
    // Development servers sign their own certificates, and nothing but the status is read.
    const options = { agent: false, rejectUnauthorized: false, signal: AbortSignal.timeout(Math.ceil(ms)) }
    const request = (url.startsWith('https') ? httpsRequest : httpRequest)(url, options, ({ statusCode = 0 }) => {
      done(statusCode < 404 ? undefined : `the status was ${statusCode}`)
      request.destroy()
    })
    request.on('error', error => done(reasonOf(error))).end()
  })
}

function probePort(port: number, ms: number): Promise<string | undefined> {
  return new Promise(done => {
    const socket = connect({ port, host: 'localhost', signal: AbortSignal.timeout(Math.ceil(ms)) }, () => {
      done(undefined)
      socket.destroy()
    })
    socket.on('error', error => done(reasonOf(error)))
  })
}

function reasonOf({ name, code, message }: NodeJS.ErrnoException): string {
  return name === 'AbortError' ? 'no answer came' : code === 'ECONNREFUSED' ? 'the connection was refused' : message
}
