import { basename, dirname, extname, join } from 'node:path'
import { compileFunction } from 'node:vm'
import { orUndefined } from '../base/errors.js'
import { lazyPackage } from '../base/lazy.js'
import { isUserFile } from '../base/stack.js'
import { readTextFile, readTextLossy } from '../base/text-files.js'
import { transformSync } from './esbuild.js'

export const lexer = lazyPackage<typeof import('es-module-lexer')>('es-module-lexer')

/** A file's text and what kind of module it is. */
export interface Source {
  file: string
  text: string
  /** `compiled` is TypeScript or JSX. `other` is JSON, an addon, or whatever else `require` knows. */
  format: 'commonjs' | 'module' | 'compiled' | 'other'
  /** The specifiers of static imports. */
  imports: string[]
  /** The specifiers of dynamic imports that are plain strings. */
  dynamicImports: string[]
  hasModuleSyntax: boolean
}

const COMPILED_EXTENSIONS = ['.ts', '.mts', '.cts', '.tsx', '.jsx']

/** An `await` in a statement that starts a line. Cheap, and right for formatted code. */
export const LOOKS_ASYNC = /^(?:(?:export )?(?:const|let|var|default) [^\n>]*?\bawait\b|await\b|for await\b)/m

export interface Package {
  folder: string
  text: string
  type: unknown
}

/** Reads files, and remembers what it read until it is replaced by a new reader. */
export class Sources {
  readonly #texts = new Map<string, string | undefined>()
  readonly #sources = new Map<string, Source>()
  readonly #packages = new Map<string, Package | undefined>()

  text(file: string): string | undefined {
    if (!this.#texts.has(file)) this.#texts.set(file, readTextLossy(file))
    return this.#texts.get(file)
  }

  /** The nearest package.json above a file. */
  packageOf(file: string): Package | undefined {
    const folder = dirname(file)
    if (folder === file || basename(folder) === 'node_modules') return undefined
    if (!this.#packages.has(folder)) {
      const text = readTextLossy(join(folder, 'package.json'))
      this.#packages.set(folder, text === undefined ? this.packageOf(folder) : { folder, text, type: typeIn(text) })
    }
    return this.#packages.get(folder)
  }

  get(file: string): Source {
    let source = this.#sources.get(file)
    if (!source) {
      source = this.#analyse(file)
      this.#sources.set(file, source)
    }
    return source
  }

  #analyse(file: string): Source {
    const extension = extname(file).toLowerCase()
    const text = extension === '.node' ? '' : (this.text(file) ?? readTextFile(file))
    // Throws, unless the file is valid and holds that very character.
    if (text.includes('\uFFFD') && isUserFile(file) && isGarbled(text, extension)) readTextFile(file)
    const source: Source = { file, text, format: 'other', imports: [], dynamicImports: [], hasModuleSyntax: false }
    const compiled = COMPILED_EXTENSIONS.includes(extension)
    if (!compiled && !['.js', '.mjs', '.cjs'].includes(extension)) return source

    if (extension !== '.cjs' && /\b(?:import|export)\b/.test(text)) lex(source)
    const declared = extension === '.mjs' || (extension === '.js' && this.packageOf(file)?.type === 'module')
    const detected = extension === '.js' && (source.hasModuleSyntax || (LOOKS_ASYNC.test(text) && !isScript(text)))
    source.format = compiled ? 'compiled' : declared || detected ? 'module' : 'commonjs'
    return source
  }
}

/** Whether U+FFFD, which stands for an invalid byte, changes what a file means. In a comment it does not. */
function isGarbled(text: string, extension: string): boolean {
  if (!/^\.[cm]?[jt]sx?$/.test(extension)) return extension === '.json'
  const loader = extension.endsWith('x') ? 'tsx' : 'ts'
  const stripped = transformSync(text, { loader, minifyWhitespace: true, legalComments: 'none', charset: 'utf8' })
  return stripped.errors !== undefined || stripped.code.includes('\uFFFD')
}

function lex(source: Source): void {
  try {
    const [imports, , , hasModuleSyntax] = lexer().parse(source.text)
    source.hasModuleSyntax = hasModuleSyntax
    for (const found of imports) {
      if (!found.specifier) continue
      if (found.type !== 'dynamic') {
        if (!found.typeOnly) source.imports.push(found.specifier)
      } else if (!found.glob) source.dynamicImports.push(found.specifier)
    }
  } catch {
    // The compiler gives the better message for a broken file.
    source.hasModuleSyntax = /^\s*(?:import|export)\s/m.test(source.text)
  }
}

function isScript(text: string): boolean {
  try {
    compileFunction(text)
    return true
  } catch {
    return false
  }
}

function typeIn(packageJson: string): unknown {
  return orUndefined(() => (JSON.parse(packageJson) as { type?: unknown }).type)
}

/**
 * Sends each `import()` in `code` to a function named `$mport`, where there is one. There is none in the page,
 * which gets a function as its text. The new text starts with a word, as the old did, so it needs no semicolon before it.
 */
export function redirectDynamicImports(code: string): string {
  if (!/\bimport\s*\(/.test(code)) return code
  const calls = lexer()
    .parse(code)[0]
    .flatMap(found => (found.type === 'dynamic' && !found.phase ? [found] : []))
  let result = code
  for (const { importStart, attributesStart } of calls.sort((a, b) => b.importStart - a.importStart)) {
    const parameters = attributesStart < 0 ? '(s)' : '(s,o)'
    const chosen = `new function(){return typeof $mport=='function'?$mport:${parameters}=>import${parameters}}()`
    result = result.slice(0, importStart) + chosen + result.slice(importStart + 'import'.length)
  }
  return result
}
