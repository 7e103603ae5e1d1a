// Compiles src/ into dist/, where each source file has a file of the same name. With --types it also writes declarations.
// It does nothing if dist/ is up to date, so any script may ask for a build.
//
// Node takes about a millisecond to load a module, and a run starts with well over a hundred. So all that is loaded
// at the start is joined in dist/startup.js, and those modules' own files only re-export from there.
//
// Code for the browser lives in folders named in-page. Each `*.bundle.ts(x)` there becomes one self-contained
// script that leaves its exports in the variable `bundle`; the other files there exist only inside those.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, posix, relative, sep } from 'node:path'
import { parse } from 'es-module-lexer'
import { build, transform } from 'esbuild'
import { globSync } from 'tinyglobby'

const root = dirname(import.meta.dirname)
const dist = join(root, 'dist')
const find = (patterns, ignore = []) => globSync(patterns, { cwd: root, ignore, absolute: true })
const shared = { absWorkingDir: root, outbase: 'src', outdir: 'dist', write: false, logLevel: 'warning' }
const forNode = { format: 'esm', platform: 'node', target: 'node20.19' }

/** For a bundler that takes the real entry. It comes first, as `import.meta` may be empty there. */
const REFUSE_BUNDLING = `if (!/[\\\\/]dist[\\\\/]startup\\.js$/.test(import.meta.filename)) throw Object.assign(new Error(
  'Runthrough cannot run from inside a bundle. Keep the package "runthrough" external, and install it where the bundle runs.'
), { code: 'BUNDLED' })`

/** Jest may take the real entry too, and evaluate it in its own realm. Every export is then that of Node's copy. */
const NODES_OWN_COPY = `const mainRealm = process.getBuiltinModule('node:vm').runInThisContext('globalThis')
const nodes = mainRealm === globalThis
  ? undefined
  : mainRealm.process.getBuiltinModule('node:module').createRequire(import.meta.url)('./startup.js')`

const withTypes = process.argv.includes('--types')
const stampPath = join(root, '.cache/build-stamp')
const inputs = digest(['src/**', 'scripts/build.js', 'package.json', 'package-lock.json', 'tsconfig.json'])
const stamp = hasTypes => `${inputs} ${digest(['dist/**'])} ${hasTypes}`
if (existsSync(stampPath)) {
  const last = readFileSync(stampPath, 'utf8')
  if (last === stamp(withTypes || last.endsWith('true'))) process.exit()
}

const MCP_SDK = 'src/servers/mcp/sdk.ts'
const results = await Promise.all([
  build({ ...shared, ...forNode, entryPoints: find('src/**/*.ts', ['**/in-page/**', '**/*.d.ts', MCP_SDK]) }),
  build({
    ...shared,
    ...forNode,
    entryPoints: [MCP_SDK],
    bundle: true,
    minify: true,
    metafile: true,
    external: ['zod'],
  }),
  build({
    ...shared,
    entryPoints: find('src/**/in-page/**/*.bundle.{ts,tsx}'),
    bundle: true,
    format: 'iife',
    globalName: 'bundle',
    minify: true,
    target: 'es2022',
    metafile: true,
    // A style sheet is imported as text. A page puts it into its own <style>, and so stays one file.
    loader: { '.css': 'text' },
    plugins: [droppablePostcss()],
    // fake-timers asks for these where it finds Node.
    external: ['util', 'timers', 'timers/promises', 'perf_hooks'],
  }),
])
/** The text of each output file, by its path inside dist/. */
const files = new Map(
  results
    .flatMap(result => result.outputFiles)
    .map(({ path, text }) => [relative(dist, path).split(sep).join('/'), text]),
)

addSingleExports()
addHostedEntries()
await joinStartup(['index.js', 'cli/main.js', 'cli/commands/run.js'])
for (const [file, text] of files) if (!file.includes('in-page/')) files.set(file, withoutBuiltinImports(text))
addEsbuildApi()
addLicences(results.flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {})))
if (withTypes) addDeclarations()
write()
mkdirSync(dirname(stampPath), { recursive: true })
writeFileSync(stampPath, stamp(withTypes))

/** rrweb-snapshot holds postcss, which only rebuilding a page uses. Dead statements keep it in every bundle, at 60 kB. */
function droppablePostcss() {
  const load = ({ path }) => ({
    contents: readFileSync(path, 'utf8')
      .replace(/^import_postcss\.default\.\w+;$/gm, '')
      .replace(
        'postcss_default = import_postcss.default',
        'postcss_default = (...args) => import_postcss.default(...args)',
      )
      .replace(/^(var import_postcss = )(.*?^\}\)\)\)\(\), 1\));$/ms, '$1/* @__PURE__ */ (() => $2)();'),
  })
  return { name: 'postcss', setup: bundler => bundler.onLoad({ filter: /rrweb-snapshot\.js$/ }, load) }
}

/** A hash of the names and contents of the files that match. */
function digest(patterns) {
  const hash = createHash('sha256')
  for (const path of find(patterns).sort()) hash.update(`${path}\0`).update(readFileSync(path))
  return hash.digest('hex')
}

/** Collects the licences of the packages that were bundled, given the paths of all bundled files. */
function addLicences(inputs) {
  const folders = new Set(inputs.flatMap(path => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []))
  const notices = [...folders].sort().map(folder => {
    const { name, version, license, author } = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'))
    const [file] = globSync('licen[sc]e*', { cwd: join(root, folder), caseSensitiveMatch: false, absolute: true })
    const text = file ? readFileSync(file, 'utf8').trim() : `Copyright (c) ${author?.name ?? author}`
    return `${name} ${version} (${license})\n\n${text}\n`
  })
  files.set('THIRD-PARTY-LICENSES.txt', notices.join('\n---\n\n'))
}

/** Most of CodeceptJS's `lib/*` paths export one value, so their files are made from a table: `[name, its file]` by path. */
function addSingleExports() {
  const table = JSON.parse(readFileSync(join(root, 'src/entries/lib/single-exports.json'), 'utf8'))
  for (const [path, [name, source]] of Object.entries(table)) {
    const file = `entries/lib/${path}`
    const from = target => `from '${posix.relative(posix.dirname(file), target)}'`
    const exports = `import { ${name} } ${from(source)}\nexport { ${name} as default, ${name} as 'module.exports' }\n`
    files.set(`${file}.js`, `import { asModule } ${from('compat/deep-import.js')}\n${exports}asModule(${name})\n`)
    if (withTypes) files.set(`${file}.d.ts`, exports)
  }
}

/**
 * The package `esbuild` has an install script, and pnpm fails an install that holds one which the user has not approved.
 * So its JavaScript is copied in, and Runthrough depends on its binaries, which have no script.
 */
function addEsbuildApi() {
  const read = name => readFileSync(join(root, name), 'utf8')
  const { version, optionalDependencies } = JSON.parse(read('node_modules/esbuild/package.json'))
  const ours = JSON.parse(read('package.json')).optionalDependencies
  const other = Object.keys(optionalDependencies).find(name => ours[name] !== version)
  if (other)
    throw new Error(`package.json must have ${other} at ${version}, as esbuild's binaries go with its version.`)
  files.set('loader/esbuild/package.json', JSON.stringify({ type: 'commonjs', version }))
  for (const name of ['lib/main.js', 'LICENSE.md'])
    files.set(`loader/esbuild/${name}`, read(`node_modules/esbuild/${name}`))
}

/** Each entry gets two stand-ins, for Jest and for bundlers, which hand over to Node: see src/entries/hosted/load.cjs. */
function addHostedEntries() {
  const entries = [...files.keys()].filter(file => file === 'index.js' || file.startsWith('entries/'))
  files.set('hosted/load.cjs', readFileSync(join(root, 'src/entries/hosted/load.cjs'), 'utf8'))
  for (const entry of entries) {
    const base = `hosted/${entry.slice(0, -3)}`
    const loader = `./${posix.relative(posix.dirname(base), 'hosted/load.cjs')}`
    const names = exportsOf(entry)
    // For a module with that export, `require` gives its value, which is the default export too.
    const expressionFor = name => (name === 'default' && names.includes('module.exports') ? 'real' : `real.${name}`)
    const lines = names
      .filter(name => name !== 'module.exports')
      .map((name, index) => `const e${index} = ${expressionFor(name)}\nexport { e${index} as ${name} }\n`)
    files.set(`${base}.cjs`, `module.exports = require('${loader}')('${entry}')\n`)
    files.set(`${base}.mjs`, `import load from '${loader}'\nconst real = load('${entry}')\n${lines.join('')}`)
  }
}

function beside(file, specifier) {
  return posix.join(posix.dirname(file), specifier)
}

function exportsOf(file) {
  const names = parse(files.get(file))[1].flatMap(({ name, from }) =>
    name && name !== '*' ? [name] : exportsOf(beside(file, from)),
  )
  return [...new Set(names)]
}

function addDeclarations() {
  const folder = mkdtempSync(join(tmpdir(), 'runthrough-types-'))
  const declarations = new Map()
  try {
    const tsc = [join(root, 'node_modules/typescript/bin/tsc'), '--emitDeclarationOnly', '--outDir', folder]
    execFileSync(process.execPath, tsc, { cwd: root, stdio: ['ignore', 2, 2] })
    for (const file of globSync('**/*.d.ts', { cwd: folder }).sort())
      declarations.set(file, readFileSync(join(folder, file), 'utf8'))
  } finally {
    rmSync(folder, { recursive: true })
  }
  // The package's types reach those of its optional peers, which a project that lacks them must be able to compile.
  const peers = Object.keys(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).peerDependencies)
  const ofPeer = new RegExp(`^.*(?:from |import\\()['"](?:${peers.join('|')})['"/].*$`, 'gm')
  for (const [file, text] of declarations)
    files.set(file, text.replace(ofPeer, '// @ts-ignore It may not be installed.\n$&'))
  // A file that adds to Config, EventMap or the like does so only for programs whose types import it.
  const adding = [...declarations].filter(([, text]) => /^declare module /m.test(text))
  files.set(
    'index.d.ts',
    files.get('index.d.ts') + adding.map(([file]) => `import './${file.slice(0, -5)}.js';\n`).join(''),
  )
}

/** An import of a built-in reads all of its lazy properties, and so loads much of Node that is never used. */
function withoutBuiltinImports(code) {
  const imports = parse(code)[0].filter(({ type, specifier }) => type === 'static' && specifier.startsWith('node:'))
  return imports.reduceRight((text, { importStart, importEnd, specifier }) => {
    const bindings = text.slice(importStart, importEnd).match(/\{[^}]*\}|(?<=^import )\w+/g)
    if (!bindings) return text
    const taken = `const ${bindings.map(names => `${names.replaceAll(' as ', ': ')} = process.getBuiltinModule('${specifier}')`)}`
    return text.slice(0, importStart) + taken + text.slice(importEnd)
  }, code)
}

async function joinStartup(entries) {
  const members = new Set(entries)
  for (const file of members) {
    for (const { type, specifier } of parse(files.get(file))[0]) {
      if (type !== 'dynamic' && specifier?.startsWith('.')) members.add(beside(file, specifier))
    }
  }

  const fromCompiled = {
    name: 'compiled',
    setup(bundler) {
      bundler.onResolve({ filter: /^\./ }, ({ path, importer, namespace, kind }) => {
        const file = beside(namespace === 'src' ? importer : 'startup.js', path)
        return kind === 'dynamic-import' ? { path: `./${file}`, external: true } : { path: file, namespace: 'src' }
      })
      bundler.onResolve({ filter: /./ }, ({ path }) => ({ path, external: true }))
      bundler.onLoad({ filter: /./, namespace: 'src' }, async ({ path }) => {
        const code = files.get(path)
        if (!code.includes('import.meta')) return { contents: code }
        const moved = await transform(code, { define: { 'import.meta': 'ownMeta' } })
        const url = `new URL('./${path}', import.meta.url).href`
        const paths = `filename: pathIn(import.meta.dirname, '${path}'), dirname: pathIn(import.meta.dirname, '${posix.dirname(path)}')`
        return {
          contents: `import { join as pathIn } from 'node:path'\nconst ownMeta = { url: ${url}, ${paths} }\n${moved.code}`,
        }
      })
    },
  }
  const names = new Map([...members].map((file, index) => [file, `m${index}`]))
  const contents = [
    NODES_OWN_COPY,
    ...[...names].map(
      ([file, name]) => `import * as own${name} from './${file}'\nexport const ${name} = nodes?.${name} ?? own${name}`,
    ),
  ].join('\n')
  const { outputFiles } = await build({
    ...shared,
    ...forNode,
    stdin: { contents },
    banner: { js: REFUSE_BUNDLING },
    bundle: true,
    plugins: [fromCompiled],
  })

  const stubs = [...names].map(([file, name]) => {
    const exported = exportsOf(file).map((key, index) => [JSON.stringify(key), `e${index}`])
    const lines = [
      `import { ${name} } from './${posix.relative(posix.dirname(file), 'startup.js')}'`,
      `const { ${exported.map(([key, local]) => `${key}: ${local}`).join(', ')} } = ${name}`,
      `export { ${exported.map(([key, local]) => `${local} as ${key}`).join(', ')} }\n`,
    ]
    return [file, lines.join('\n')]
  })
  for (const [file, text] of [...stubs, ['startup.js', outputFiles[0].text]]) files.set(file, text)
}

/** Unchanged files are left alone, so that a build does not disturb a program that is reading dist/. */
function write() {
  const stale = new Set(find('dist/**/*.{js,cjs,mjs}').map(path => join(path)))
  for (const [file, text] of files) {
    const path = join(dist, file)
    stale.delete(path)
    if (existsSync(path) && readFileSync(path, 'utf8') === text) continue
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, text)
  }
  for (const path of stale) {
    rmSync(path)
    rmSync(path.replace(/\.js$/, '.d.ts'), { force: true })
  }
}
