// Fails when a built-in uses a member of the core that is marked @internal or "Not for use", which a package from
// npm could not. It compiles the built-ins against the core's published declarations, with those members left out.
import { spawnSync } from 'node:child_process'
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { globSync } from 'tinyglobby'
import { BUILT_INS } from './check-imports.js'

const root = dirname(import.meta.dirname)
const folder = join(root, 'output/back-doors')
rmSync(folder, { recursive: true, force: true })
mkdirSync(folder, { recursive: true })
const isDeclaration = path => !path.endsWith('.js') && !BUILT_INS.some(name => path === join(root, 'dist', name))
cpSync(join(root, 'dist'), join(folder, 'src'), { recursive: true, filter: isDeclaration })
for (const path of globSync('src/**/*.d.ts', { cwd: folder, absolute: true }))
  writeFileSync(path, readFileSync(path, 'utf8').replace(/\/\*\* @deprecated Not for use.*\n.*\n/g, ''))
for (const name of BUILT_INS) cpSync(join(root, 'src', name), join(folder, 'src', name), { recursive: true })
const config = { extends: '../../tsconfig.json', compilerOptions: { noEmit: true, rootDir: 'src' }, include: ['src'] }
writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config))

const tsc = join(root, 'node_modules/typescript/bin/tsc')
const { status } = spawnSync(process.execPath, [tsc], { cwd: folder, stdio: 'inherit' })
rmSync(folder, { recursive: true })
if (status !== 0) {
  console.error('A built-in uses what is not public. Use a public member, or make the one that it needs public.')
  process.exitCode = 1
}
