import { BIN, start } from './project.js'

export const KEYS = { enter: '\r', tab: '\t', up: '\x1b[A', clearLine: '\x15', ctrlC: '\x03', ctrlD: '\x04' }

const quote = word => `'${String(word).replaceAll("'", `'\\''`)}'`

/**
 * Starts a program in a pseudo-terminal, through util-linux `script`.
 *
 * `next(text)` waits for `text` to appear after what the last `next` found, and resolves to everything up to and
 * including it. Wait for a prompt before typing at it: until a program reads keys, the terminal itself handles them.
 * `done` resolves to `{ code, signal, output }`. Output has no colours, cursor movements or carriage returns.
 */
export function startInTerminal(command, args, { cwd, env = {}, timeout } = {}) {
  const line = `stty cols 200 rows 50; exec ${[command, ...args].map(quote).join(' ')}`
  const run = start('script', ['--quiet', '--flush', '--return', '--command', line, '/dev/null'], {
    cwd,
    env: { SHELL: '/bin/sh', TERM: 'xterm', CI: undefined, ...env },
    stdin: null,
    timeout,
  })
  const output = () => run.output().replaceAll('\r', '')
  const done = run.done.then(result => ({ ...result, output: output() }))
  const type = keys => void run.child.stdin.write(keys)

  let position = 0
  const next = text =>
    new Promise((resolve, reject) => {
      const look = () => {
        const found = output().indexOf(text, position)
        if (found < 0) return
        run.child.stdout.off('data', look)
        resolve(output().slice(position, found + text.length))
        position = found + text.length
      }
      run.child.stdout.on('data', look)
      look()
      done.then(() => reject(new Error(`The program ended without printing "${text}":\n${output()}`)), reject)
    })

  return { child: run.child, done, output, next, type, enter: (text = '') => type(text + KEYS.enter) }
}

/** Starts the command line in a terminal, in the folder of a `project()`. */
export function cliInTerminal(project, args = ['run'], options = {}) {
  return startInTerminal(process.execPath, [BIN, ...args], { cwd: project.dir, ...options })
}
