// Source code is quoted in reports. A `secret('…')` in it may never have run, or may have run in another thread.
import { MASK } from './secret.js'

/** Compiled code calls an import as `(0, module.secret)(…)`. */
const CALL = /\b[sS]ecret\)?\s*\(/g
const COMMENT = String.raw`//.*|/\*[^]*?\*/`
const ONE_LINE_STRING = String.raw`'(?:[^\\'\n]|\\[^])*'|"(?:[^\\"\n]|\\[^])*"`
const TEMPLATE = '`(?:[^\\\\`]|\\\\[^])*`'
const NUMBER = String.raw`(?<![\w$.])\d[\w.]*`
const TOKEN = new RegExp(`${COMMENT}|${ONE_LINE_STRING}|${TEMPLATE}|${NUMBER}|[()[\\]{},]`, 'g')

/** Masks the string and number literals that `code` passes to `secret()`. */
export function maskSecretLiterals(code: string): string {
  let masked = ''
  let copied = 0
  for (const call of code.matchAll(CALL)) {
    if (call.index < copied) continue
    for (const { 0: literal, index } of literalsOfArgument(code, call.index + call[0].length)) {
      masked += code.slice(copied, index) + hide(literal)
      copied = index + literal.length
    }
  }
  return masked + code.slice(copied)
}

function literalsOfArgument(code: string, start: number): RegExpExecArray[] {
  const literals: RegExpExecArray[] = []
  TOKEN.lastIndex = start
  for (let depth = 0, token = TOKEN.exec(code); token; token = TOKEN.exec(code)) {
    const char = token[0].charAt(0)
    if ('([{'.includes(char)) depth++
    else if (')]}'.includes(char) ? depth-- === 0 : char === ',' && depth === 0) break
    else if (/['"`\d]/.test(char)) literals.push(token)
  }
  return literals
}

/** Quotes and line breaks stay, so that the code keeps its shape and its line numbers. */
function hide(literal: string): string {
  const quote = literal.charAt(0)
  return /\d/.test(quote) ? MASK : quote + literal.slice(1, -1).replace(/[^\r\n]+/g, MASK) + quote
}
