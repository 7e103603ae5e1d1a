import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { totals } from '../support/log'
import { NODES } from '../support/nodes'
import { ROOT, start, tempFolder } from '../support/project'

const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8' })

async function npm(cwd, ...args) {
  const run = await start('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd, timeout: 400_000 })
    .done
  expect(run.code, run.output).toBe(0)
  return run.output
}

async function installAndUse(source) {
  const cwd = tempFolder()
  const files = {
    'package.json': '{ "private": true }',
    'codecept.conf.ts': "export const config = { tests: './*_test.ts', helpers: { Puppeteer: {} } }",
    'a_test.ts':
      "import { secret } from 'codeceptjs'; Scenario('a', ({ I }) => { I.amOnPage('data:text/html,Hello'); I.see(secret('Hello')) })",
    'host.cjs': `const { Codecept } = require('runthrough')
      import('runthrough').then(async imported => {
        require('node:assert').equal(imported.Codecept, Codecept)
        const codecept = await Codecept.load()
        await codecept.run()
        await codecept.teardown()
      })`,
  }
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text)
  await npm(cwd, 'install', source)
  expect(existsSync(join(cwd, 'node_modules/runthrough/dist/index.d.ts'))).toBe(true)
  expect(totals(await start(join(cwd, 'node_modules/.bin/runthrough'), ['run'], { cwd }).done)).toBe('1 passed')
  expect(existsSync(join(cwd, 'node_modules/runthrough/docs/guide/coming-from-codeceptjs.md'))).toBe(true)
  expect(totals(await start(join(cwd, 'node_modules/.bin/codeceptjs'), ['run'], { cwd }).done)).toBe('1 passed')
  for (const [, node] of NODES) expect(totals(await start(node, ['host.cjs'], { cwd }).done)).toBe('1 passed')

  // A newcomer has only the installed package.
  for (const name of ['codecept.conf.ts', 'a_test.ts', 'host.cjs', 'output'])
    rmSync(join(cwd, name), { recursive: true, force: true })
  const cli = (...args) => start(join(cwd, 'node_modules/.bin/runthrough'), args, { cwd }).done
  expect((await cli('init', '--yes', '--agents')).code).toBe(0)
  expect(readFileSync(join(cwd, 'AGENTS.md'), 'utf8')).toContain('run_test')
  // The server loads without the SDK being installed, and ends with its input.
  expect((await start(join(cwd, 'node_modules/.bin/codeceptjs-mcp'), [], { cwd }).done).code).toBe(0)
  expect(totals(await cli('run'))).toBe('1 passed')
  expect(readFileSync(join(cwd, 'output/report.html'), 'utf8')).toContain('greets by name')
}

test('the packed tarball works in an empty folder', { timeout: 500_000 }, async () => {
  const folder = tempFolder()
  const name = (await npm(ROOT, 'pack', '--silent', '--pack-destination', folder)).trim().split('\n').at(-1)
  await installAndUse(join(folder, name))
})

test('an install from git works in an empty folder', { timeout: 500_000 }, async () => {
  // A repository of the files as they are now, committed or not.
  const repository = tempFolder()
  for (const file of git(ROOT, 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file))
  }
  git(repository, 'init', '-q')
  git(repository, 'add', '-A')
  git(repository, '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-qm', 'Snapshot')
  await installAndUse(`git+file://${repository}`)
})
