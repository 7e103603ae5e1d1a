import { patch } from './lease.js'

// GitHub's runner reads `::name::` at the start of a line, after any whitespace, and `##[name]` anywhere in a line.
const LINE_COMMAND = /(?<![^\r\n])((?:[^\S\r\n]|\u0085)*)(?=::[^\r\n]*::)/g

/**
 * On GitHub Actions, escapes whatever the runner would read as a workflow command. The escapes are visible, because
 * the runner's comparisons may ignore invisible characters, and they leave the meaning of JSON unchanged.
 */
export function escapeLogCommands(text: string): string {
  if (process.env.GITHUB_ACTIONS !== 'true') return text
  return text.replace(LINE_COMMAND, '$1\\').replaceAll('##[', '##\\u005b')
}

/** Escapes what `fn` writes to the standard streams before it returns. For code that does not print through a kernel. */
export function withEscapedOutput(fn: () => unknown): void {
  const undos = [process.stdout, process.stderr].map(stream =>
    patch(
      stream,
      'write',
      write =>
        (chunk: string | Uint8Array, ...rest: unknown[]) =>
          Reflect.apply(write, stream, [typeof chunk === 'string' ? escapeLogCommands(chunk) : chunk, ...rest]),
    ),
  )
  try {
    fn()
  } finally {
    for (const undo of undos) undo()
  }
}
