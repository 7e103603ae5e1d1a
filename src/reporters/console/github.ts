import { stripVTControlCharacters } from 'node:util'
import { createColors, type Failure, type Kernel, portablePath, type Result, type Test } from '../../kernel/public.js'
import { formatFailure } from '../format-failure.js'

/** Prints failures as GitHub Actions' workflow commands, which it shows at their lines of code. */
export function annotate(
  { root, output, secrets, opts }: Kernel,
  { failedTests = [], flakyTests = [], quarantinedTests = [], errors = [] }: Partial<Result>,
): void {
  if (!opts.commandLine || process.env.GITHUB_ACTIONS !== 'true') return
  const workspace = process.env.GITHUB_WORKSPACE ?? process.cwd()
  const encode = (value: unknown, special: RegExp): string =>
    secrets
      .mask(stripVTControlCharacters(String(value)))
      .replace(special, encodeURIComponent)
      .replaceAll('##[', '##\\u005b')
  const print = (level: string, title: string, failure: Failure | undefined, test?: Test): void => {
    if (!failure) return
    const { file = test?.file, line = test?.line, column } = failure.location ?? {}
    const properties = Object.entries({ file: file && portablePath(workspace, file), line, col: column, title })
      .filter(([, value]) => value)
      .map(([name, value]) => `${name}=${encode(value, /[%\r\n:,]/g)}`)
    const message = formatFailure({ ...failure, stack: '' }, { root, colors: createColors(false) }).join('\n\n')
    output.write(`::${level} ${properties.join(',')}::${encode(message, /[%\r\n]/g)}`)
  }
  for (const test of failedTests) print('error', test.fullTitle(), test.failure, test)
  for (const failure of errors) print('error', 'Outside any test', failure)
  for (const test of quarantinedTests) print('warning', `Quarantined: ${test.fullTitle()}`, test.failure, test)
  for (const test of flakyTests) print('warning', `Flaky: ${test.fullTitle()}`, test.attempts[0]?.failure, test)
}
