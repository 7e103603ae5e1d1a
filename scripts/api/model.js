// Reads the package's declarations as a user's compiler sees them, with all that `declare module` has merged in.
import { createRequire } from 'node:module'
import { dirname, join, relative, sep } from 'node:path'
import { globSync } from 'tinyglobby'

// TypeScript 7 has no JavaScript API. API Extractor brings a compiler that has one.
const require = createRequire(import.meta.url)
export const ts = createRequire(require.resolve('@microsoft/api-extractor'))('typescript')

export const root = dirname(dirname(import.meta.dirname))
const dist = join(root, 'dist')
const list = pattern =>
  globSync(pattern, { cwd: join(dist, 'entries') })
    .sort()
    .map(file => [`runthrough/${file.slice(0, -5)}`, join(dist, 'entries', file)])

/** The declaration file of each import path. */
export const entries = new Map([['runthrough', join(dist, 'index.d.ts')], ...list('*.d.ts'), ...list('lib/**/*.d.ts')])

const options = { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ESNext, strict: true, types: ['node'] }
const program = ts.createProgram([...entries.values()], { ...options, typeRoots: [join(root, 'node_modules/@types')] })
export const checker = program.getTypeChecker()
const printer = ts.createPrinter({ removeComments: true })

export const fileOf = node => relative(dist, node.getSourceFile().fileName).split(sep).join('/')
export const byText = key => (a, b) => (key(a) < key(b) ? -1 : Number(key(a) > key(b)))
export const resolved = symbol =>
  checker.getMergedSymbol(symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
export const ownDeclarations = symbol => (symbol.declarations ?? []).filter(node => !fileOf(node).startsWith('..'))

export function exportsOf(entry) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(entries.get(entry)))
  const all = checker.getExportsOfModule(module).map(symbol => ({
    name: symbol.name,
    symbol: resolved(symbol),
    typeOnly: symbol.declarations.some(node => ts.isTypeOnlyImportOrExportDeclaration(node)),
  }))
  return all.sort(byText(({ name }) => name))
}

/** The statements of an entry's `declare global`. */
export function globalsOf(entry) {
  return program.getSourceFile(entries.get(entry)).statements.filter(ts.isGlobalScopeAugmentation)
}

export function isHidden(member) {
  return (
    (member.name && ts.isPrivateIdentifier(member.name)) ||
    ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private
  )
}

/** A declaration without comments, private members or the paths of its imports. */
export function print(node) {
  return printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^(export )?(default )?(declare )?/, ts.isVariableDeclaration(node) ? 'const ' : '')
    .replace(/import\(["']\.[^)]*\)\./g, '')
    .replace(/^ *(#private|private .*);\n/gm, '')
}

/** The package's own named types and values that `nodes` lead to, exported or not. */
export function reachableFrom(symbols, nodes) {
  const found = new Set(symbols)
  const isTopLevel = node => ts.isSourceFile(node.parent ?? node.getSourceFile()) || ts.isVariableDeclaration(node)
  const visit = node => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node)
    if (symbol && ownDeclarations(resolved(symbol)).some(each => !ts.isSourceFile(each) && isTopLevel(each)))
      found.add(resolved(symbol))
    ts.forEachChild(node, visit)
  }
  nodes.forEach(visit)
  for (const symbol of found) ownDeclarations(symbol).forEach(visit)
  return [...found]
}
