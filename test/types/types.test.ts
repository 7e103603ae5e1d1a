// Each folder here is a user's project. Every line that must not compile is marked, and so is checked both ways.
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { project, ROOT, start } from '../support/project'

const COMPILERS = {
  7: join(ROOT, 'node_modules/typescript/bin/tsc'),
  6: createRequire(join(ROOT, 'node_modules/@microsoft/api-extractor/')).resolve('typescript/bin/tsc'),
}

test.concurrent.for([
  { folder: 'registered', version: 7, type: 'module', skipLibCheck: false },
  { folder: 'inline', version: 7, type: 'module', skipLibCheck: true },
  { folder: 'registered', version: 6, type: 'commonjs', skipLibCheck: true },
  { folder: 'inline', version: 6, type: 'module', skipLibCheck: true },
])('$folder compiles as marked, with TypeScript $version as $type', async ({ folder, version, type, skipLibCheck }) => {
  const types = ['node', 'runthrough/globals']
  const compilerOptions = { strict: true, noEmit: true, module: 'NodeNext', target: 'ESNext', skipLibCheck, types }
  const user = project({ 'package.json': { type }, 'tsconfig.json': { compilerOptions } })
  cpSync(join(import.meta.dirname, folder), user.dir, { recursive: true })
  for (const name of ['zod', '@types'])
    symlinkSync(join(ROOT, 'node_modules', name), user.path(`node_modules/${name}`), 'junction')
  const { code, output } = await start(process.execPath, [COMPILERS[version]], { cwd: user.dir }).done
  expect(output).toBe('')
  expect(code).toBe(0)
})

test.concurrent('the declarations compile in a project that has only their dependencies', async () => {
  const compilerOptions = { strict: true, noEmit: true, module: 'NodeNext', target: 'ESNext', types: ['node'] }
  const user = project({
    'tsconfig.json': { compilerOptions },
    'config.ts': `import { defineConfig } from 'runthrough'\ndefineConfig({ helpers: { Puppeteer: { show: true } } })`,
  })
  const own = user.path('node_modules/runthrough')
  rmSync(own)
  const filter = path => !path.endsWith('.js')
  for (const name of ['package.json', 'dist']) cpSync(join(ROOT, name), join(own, name), { recursive: true, filter })
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
  for (const name of new Set([...Object.keys(dependencies), '@types/node'])) {
    mkdirSync(dirname(user.path(`node_modules/${name}`)), { recursive: true })
    symlinkSync(join(ROOT, 'node_modules', name), user.path(`node_modules/${name}`), 'junction')
  }
  expect(await start(process.execPath, [COMPILERS[7]], { cwd: user.dir }).done).toMatchObject({ code: 0, output: '' })
})

test.concurrent('the error for a wrong option says what is wrong', async () => {
  const compilerOptions = { strict: true, noEmit: true, module: 'NodeNext', skipLibCheck: true }
  const user = project({
    'tsconfig.json': { compilerOptions },
    'config.ts': `import { defineConfig } from 'runthrough'
      defineConfig({ helpers: { Puppeteer: { windowsize: '1x1', colour: 'red', show: 'yes' } } })`,
  })
  const { output } = await start(process.execPath, [COMPILERS[7]], { cwd: user.dir }).done
  for (const text of ['Did you mean windowSize?', 'There is no option colour.', '"The option show must be", boolean'])
    expect(output).toContain(text)
  expect(output).not.toContain("'never'")
})
