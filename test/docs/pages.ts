import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { globSync } from 'tinyglobby'
import { ROOT } from '../support/project'

const BLOCK = /^```(\w*)([^\n]*)\n([\s\S]*?)^```$/gm

export const pages = globSync(['*.md', 'docs/**/*.md'], { cwd: ROOT })
export const read = page => readFileSync(join(ROOT, page), 'utf8')

/** A page without its code blocks. */
export const proseOf = page => read(page).replace(BLOCK, '')

/** The code blocks of a page, each with the words of its first line as keys. */
export function blocksOf(page) {
  return [...read(page).matchAll(BLOCK)].map(([, language, info, text]) => {
    const words = info.trim().split(' ')
    return { language, text, ...Object.fromEntries(words.map(word => [...word.split('='), true])) }
  })
}
