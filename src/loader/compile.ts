import { extname } from 'node:path'
import { compileFunction } from 'node:vm'
import type { Loader, TransformOptions } from 'esbuild'
import { warn } from '../base/ambient.js'
import { RunthroughError } from '../base/errors.js'
import type { PlainObject } from '../base/objects.js'
import { typeScriptFor, withDecoratorMetadata } from './decorator-metadata.js'
import { cachedOnDisk } from './disk-cache.js'
import { transformSync } from './esbuild.js'
import type { Resolver } from './resolve.js'
import { lexer, redirectDynamicImports, type Source } from './source.js'
import { setSourceMap } from './stack-traces.js'

/** An ES module or a TypeScript file, as a function in the manner of CommonJS. */
export interface Compiled {
  run: (...wrapperArguments: unknown[]) => void
  /** True if `run` only loads the imports, and leaves the rest as an async function in `$mport.body`. */
  topLevelAwait: boolean
}

const PARAMETERS = ['exports', 'require', 'module', '__filename', '__dirname', '$mport']
const TS_OPTIONS = /^(?:experimentalDecorators|emitDecoratorMetadata|useDefineForClassFields|target|jsx.*)$/

const cache = new Map<string, { text: string; settings: string; compiled: Compiled }>()

export function compile(source: Source, resolver: Resolver): Compiled {
  const { file, text } = source
  const given = source.format === 'compiled' ? resolver.tsconfig(file)?.config.compilerOptions : undefined
  const compilerOptions = Object.fromEntries(Object.entries(given ?? {}).filter(([key]) => TS_OPTIONS.test(key)))
  const settings = JSON.stringify({ compilerOptions })
  const cached = cache.get(file)
  if (cached?.text === text && cached.settings === settings) return cached.compiled
  const compiled = compilePlain(source) ?? compileWithEsbuild(source, compilerOptions)
  cache.set(file, { text, settings, compiled })
  return compiled
}

/** Most test files import nothing, and need no compiler. */
function compilePlain({ file, text, format, hasModuleSyntax }: Source): Compiled | undefined {
  if (format !== 'module' || hasModuleSyntax) return undefined
  try {
    const run = wrap(redirectDynamicImports(text), file)
    setSourceMap(file, undefined)
    return { run, topLevelAwait: false }
  } catch {
    return undefined
  }
}

function compileWithEsbuild({ file, text }: Source, compilerOptions: PlainObject): Compiled {
  const settings = JSON.stringify({ compilerOptions })
  let output = cachedOnDisk(file, [text, settings], () => toCommonJs(file, text, settings))
  if (compilerOptions.emitDecoratorMetadata && output.code.includes('__decorateClass(')) {
    const typescript = typeScriptFor(file)
    if (typescript) {
      output = cachedOnDisk(`${file}.metadata`, [text, settings, typescript.version], () =>
        toCommonJs(file, withDecoratorMetadata(typescript, file, text, compilerOptions), settings),
      )
    } else {
      warn(
        'Decorators get no types: emitDecoratorMetadata in tsconfig.json needs the package "typescript", older than version 7. Run: npm install --save-dev typescript@5',
      )
    }
  }
  setSourceMap(file, output.map)
  return { run: wrap(output.code, file), topLevelAwait: output.topLevelAwait }
}

function toCommonJs(
  file: string,
  text: string,
  tsconfigRaw: string,
): { code: string; map: string; topLevelAwait: boolean } {
  const options: TransformOptions = {
    sourcefile: file.replace(/\.[cm](?=[jt]s$)/, '.'),
    loader: extname(file)
      .toLowerCase()
      .replace(/^\.[cm]?/, '') as Loader,
    format: 'cjs',
    target: `node${process.versions.node}`,
    charset: 'utf8',
    sourcemap: 'both',
    sourcesContent: false,
    define: { 'import.meta': '$mport.meta' },
    logLevel: 'silent',
    tsconfigRaw,
  }
  const first = transformSync(text, options)
  const topLevelAwait = first.errors?.some(error => error.text.startsWith('Top-level await')) ?? false
  let result = first
  if (topLevelAwait) {
    const asModule = transformSync(text, { ...options, format: 'esm', banner: '//', sourcemap: 'inline' })
    result = asModule.errors ? asModule : transformSync(deferBody(asModule.code), { ...options, loader: 'js' })
  }
  if (result.errors) {
    const { text: reason, location } = result.errors[0] ?? { text: 'Syntax error', location: null }
    const where = location ? `${file}:${location.line}:${location.column + 1}` : file
    const lines = location ? [location.lineText.slice(0, 500), `${' '.repeat(Math.min(location.column, 500))}^`] : []
    throw new RunthroughError(`SyntaxError: ${reason} at ${where}`, {
      code: 'SYNTAX',
      details: [{ title: where, lines }],
    })
  }
  return { code: redirectDynamicImports(result.code), map: result.map, topLevelAwait }
}

/**
 * CommonJS has no top-level await, so everything but the imports moves into an async function. esbuild has gathered
 * the exports into one closing statement and left the first line free. Nothing else changes its position.
 */
function deferBody(module: string): string {
  const mapAt = module.lastIndexOf('//# sourceMappingURL=')
  let code = module.slice(0, mapAt)
  const [imports, exports] = lexer().parse(code)
  const getters = exports.flatMap(found =>
    'name' in found ? [`${JSON.stringify(found.name)}: () => ${localNameOf(code, found)}`] : [],
  )
  const statements: string[] = []
  for (const { type, importStart, importEnd } of imports) {
    if (type !== 'static' && type !== 'reexport-star') continue
    const statement = code.slice(importStart, importEnd)
    statements.push(statement)
    code = code.slice(0, importStart) + statement.replace(/[^\n]/g, ' ') + code.slice(importEnd)
  }
  const body = code.slice(2).replace(/\nexport \{(?:\n[^}]*)?\};\s*$/, '\n')
  const opening = `$mport.body = async () => { $mport.export({ ${getters.join(', ')} });`
  return `${opening}${body}\n};\n${statements.join(';\n')}\n${module.slice(mapAt)}`
}

/** The variable behind an export, read from its line in the closing statement: `name` or `variable as name`. */
function localNameOf(code: string, { start }: { start: number }): string | undefined {
  return /^ {2}([^\s,]+)/.exec(code.slice(code.lastIndexOf('\n', start) + 1))?.[1]
}

/** The block lets a module declare its own `require` or `__dirname`. */
function wrap(code: string, filename: string): Compiled['run'] {
  const text = `'use strict'; {\n${code.replace(/^#!/, '//')}\n}`
  return compileFunction(text, PARAMETERS, { filename, lineOffset: -1 }) as Compiled['run']
}
