import { spawn } from 'node:child_process'
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { afterAll } from 'vitest'

export const ROOT = join(import.meta.dirname, '../..')
export const BIN = join(ROOT, 'bin/runthrough.js')

const folders = []
afterAll(() => {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 3 })
})

/** An empty folder outside the checkout, removed after the test file. */
export function tempFolder(prefix = 'runthrough-test-') {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), prefix)))
  folders.push(folder)
  return folder
}

/**
 * Starts a program. `done` resolves to `{ code, signal, output }`, with both streams in `output` and no colours.
 * `shows(text)` resolves once the output has the text.
 */
export function start(command, args, { cwd, env = {}, stdin = '', timeout = 100_000, detached = false } = {}) {
  const base = Object.entries(process.env).filter(([name]) =>
    // Node 20 reads the extra certificates at every start, and only npm reaches beyond loopback.
    name === 'NODE_EXTRA_CA_CERTS' ? command === 'npm' : !/^(VITEST|GITHUB_ACTIONS|NODE_ENV|FORCE_COLOR)/.test(name),
  )
  const child = spawn(command, args, {
    cwd,
    env: { ...Object.fromEntries(base), ...env },
    timeout,
    detached,
    killSignal: 'SIGKILL',
  })
  let raw = ''
  const output = () => stripVTControlCharacters(raw)
  const watchers = new Set()
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', chunk => {
      raw += chunk
      for (const watch of watchers) watch()
    })
  }
  child.stdin.on('error', () => {})
  if (stdin !== null) child.stdin.end(stdin)
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, output: output() }))
  })
  const shows = text =>
    new Promise((resolve, reject) => {
      const watch = () => output().includes(text) && resolve()
      watchers.add(watch)
      watch()
      done.then(() => reject(new Error(`The program ended without printing "${text}":\n${output()}`)), reject)
    })
  return { child, done, shows, output }
}

/**
 * Writes a user's project into a temporary folder. An object in `files` is written as JSON.
 * The package is linked in as `runthrough`; `codeceptjs` is not installed.
 */
export function project(files, { node = process.execPath, prefix } = {}) {
  const dir = tempFolder(prefix)
  const path = name => join(dir, name)
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true })
    writeFileSync(
      path(name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    )
  }
  for (const [name, content] of Object.entries({ 'package.json': { type: 'commonjs' }, ...files })) write(name, content)
  mkdirSync(path('node_modules'), { recursive: true })
  symlinkSync(ROOT, path('node_modules/runthrough'), 'junction')
  const startNode = (args, options) => start(node, args, { cwd: dir, ...options })
  return {
    dir,
    path,
    write,
    read: name => readFileSync(path(name), 'utf8'),
    has: name => existsSync(path(name)),
    /** Starts the command line and returns at once. */
    start: (args, options) => startNode([BIN, ...args], options),
    /** Runs the command line to its end. */
    cli: (args = ['run'], options = {}) => startNode([BIN, ...args], options).done,
    /** Runs one of the project's scripts to its end. */
    script: (name, options = {}) => startNode([name, ...(options.args ?? [])], options).done,
  }
}

/** The text of a CommonJS config file. */
export function configFile(config = {}) {
  return `exports.config = ${JSON.stringify({ tests: './*_test.js', output: './output', ...config })}`
}
