import { isAbsolute, relative } from 'node:path'
import type { Ansis } from 'ansis'
import {
  type FailureData,
  isInside,
  isOwnFile,
  lazyPackage,
  maskSecretLiterals,
  maskSecrets,
  parseFrame,
  readTextLossy,
  type SourceLocation,
} from '../kernel/public.js'
import { causeLines, reasonOf } from './report-queries.js'

const diff = lazyPackage<typeof import('diff')>('diff')

interface FormatOptions {
  root: string
  colors: Ansis
  /** Keep the frames of Runthrough and of Node. */
  fullTrace?: boolean
}

export function shortPath(file: string, root: string): string {
  return isInside(root, file) ? relative(root, file) : file
}

/** A failure as blocks of text: causes, reason, values, details, steps, code, hint and stack. */
export function formatFailure(failure: FailureData, { root, colors, fullTrace }: FormatOptions): string[] {
  const { details, steps, location, hint, code } = failure
  const block = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [`${title}\n${indent(lines.join('\n'), 2)}`] : []
  const stepLines = steps.map(({ text, failed }) => (failed ? colors.red(`✖ ${text}`) : `${colors.green('✔')} ${text}`))
  const frames = shownFrames(failure.stack, fullTrace)
  return [
    ...(failure.causes?.length ? [colors.yellow(causeLines(failure).join('\n'))] : []),
    colors.red(reasonOf(failure)),
    ...formatValues(failure, colors),
    ...details.flatMap(({ title, lines }) => block(`${title}:`, lines)),
    ...block('Steps so far:', stepLines),
    ...(location
      ? block(`${shortPath(location.file, root)}:${location.line}:${location.column}`, codeFrame(location, colors))
      : []),
    ...(hint ? [`${colors.cyan('Hint:')} ${hint}`] : []),
    ...(code && failure.name === 'RunthroughError' ? [colors.gray(`Code: ${code}`)] : []),
    ...(frames.length > 0 ? [colors.gray(frames.join('\n'))] : []),
  ]
}

/** The lines of a stack trace, without those of Runthrough and of Node unless `all` is set. */
export function shownFrames(stack: string, all = false): string[] {
  const isShown = (line: string): boolean => {
    if (all) return /^\s+at /.test(line)
    const { file = '' } = parseFrame(line) ?? {}
    // Commander calls each command, so its frames are as much Runthrough's own.
    return isAbsolute(file) && !isOwnFile(file) && !/[\\/]node_modules[\\/]commander[\\/]/.test(file)
  }
  return stack
    .split('\n')
    .filter(isShown)
    .map(line => line.trim())
}

export function indent(text: string, spaces: number): string {
  return text.replace(/^(?=.)/gm, ' '.repeat(spaces))
}

const MAX_VALUE_LENGTH = 2000
const DIFF_CONTEXT = 3

function formatValues({ expected, actual, showDiff }: FailureData, colors: Ansis): string[] {
  if (expected === undefined || actual === undefined) return []
  // Finding a diff takes quadratic time, so for a long one the plain values are shown instead.
  const patch = showDiff && expected !== actual ? diffOf(actual, expected) : undefined
  if (patch) {
    const paint = (line: string): string =>
      line[0] === '+' ? colors.green(line) : line[0] === '-' ? colors.red(line) : line
    return [`${colors.green('+ expected')} ${colors.red('- actual')}\n\n${patch.map(paint).join('\n')}`]
  }
  const truncate = (text: string): string =>
    text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}… (cut)` : text
  return [`Expected: ${colors.green(truncate(expected))}\nActual:   ${colors.red(truncate(actual))}`]
}

export function diffOf(actual: string, expected: string): string[] | undefined {
  const patch = diff().structuredPatch('', '', `${actual}\n`, `${expected}\n`, '', '', {
    context: DIFF_CONTEXT,
    maxEditLength: 1000,
  })
  return patch?.hunks.flatMap(({ lines }, index) => [
    ...(index > 0 ? ['…'] : []),
    ...lines.map(line => `${line[0]} ${line.slice(1)}`),
  ])
}

/** The lines around a location, with that line marked. */
export function codeFrame({ file, line }: SourceLocation, colors: Ansis): string[] {
  const first = Math.max(1, line - 2)
  const lines = maskSecretLiterals(readTextLossy(file) ?? '')
    .trimEnd()
    .split(/\r?\n/)
    .slice(first - 1, line + 1)
  const width = String(line + 1).length
  return lines.map((text, index) => {
    const row = `${String(first + index).padStart(width)} | ${maskSecrets(text).slice(0, 200)}`.trimEnd()
    return first + index === line ? `${colors.red('>')} ${row}` : colors.gray(`  ${row}`)
  })
}
