// Runs the code samples of the README and the docs. Each page is one project, built up from top to bottom:
//
//   ```js file=a_test.js     is written into the project. Every js or ts block needs a file.
//   ```sh run                is run there, line by line, and must end with 0, or with the code given as exit=1.
//                            `npm install` links the packages from this repository, and `npx tsc` is its compiler.
//   ```text output           must be in the output of the commands before it, in this order. A … stands for anything.
//
// http://localhost:3000 is replaced by the URL of the example shop. links.test.ts checks the blocks that cannot be run.
import { existsSync, mkdirSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { startShop } from '../../examples/shop/app/server.js'
import { BIN, project, ROOT, start } from '../support/project'
import { blocksOf, pages } from './pages'

const shop = await startShop()
afterAll(() => shop.close())

function link(packages, user) {
  for (const name of packages.filter(word => !word.startsWith('-'))) {
    const path = user.path(`node_modules/${name}`)
    mkdirSync(dirname(path), { recursive: true })
    if (!existsSync(path)) symlinkSync(join(ROOT, 'node_modules', name), path, 'junction')
    expect(existsSync(path), `${name} is not a package of this repository`).toBe(true)
  }
}

/** The first part of `expected` that `output` does not have after the parts before it. */
function firstMissing(expected, output) {
  let position = 0
  for (const part of expected.split(/…|\n/).map(text => text.trim())) {
    const found = output.indexOf(part, position)
    if (found < 0) return part
    position = found + part.length
  }
}

test.for([
  ['one\n  two … four\n', undefined],
  ['two\none', 'one'],
  ['four … two', 'two'],
  ['one\none', 'one'],
  ['one\nfive', 'five'],
])('expected output is matched in order: %j', ([expected, missing]) => {
  expect(firstMissing(expected, 'one\ntwo three four\n')).toBe(missing)
})

const withSamples = pages.filter(page =>
  blocksOf(page).some(block => block.run || block.file || /^[jt]s/.test(block.language)),
)

test.concurrent.for(withSamples)('the samples of %s work', async (page, { expect }) => {
  const user = project({})
  const env = { NODE: process.execPath, BIN, TSC: join(ROOT, 'node_modules/.bin/tsc') }
  let output = ''
  let notRun = []
  for (const block of blocksOf(page)) {
    if (block.file) {
      user.write(block.file, block.text.replaceAll('http://localhost:3000', shop.url))
      notRun.push(block.file)
    } else if (block.run) {
      output = ''
      notRun = []
      for (const line of block.text.trim().split('\n')) {
        if (line.startsWith('npm install ')) {
          link(line.split(' ').slice(2), user)
          continue
        }
        const command = line
          .replaceAll('npx runthrough', '"$NODE" "$BIN"')
          .replaceAll('npx tsc', '"$TSC"')
          .replaceAll('http://localhost:3000', shop.url)
        const run = await start('sh', ['-c', command], { cwd: user.dir, env }).done
        expect(run.code, `${line}\n${run.output}`).toBe(Number(block.exit ?? 0))
        output += run.output
      }
    } else if (block.output) {
      expect(firstMissing(block.text, output), `Missing or out of order in:\n${output}`).toBeUndefined()
    } else
      expect(block.language, `A sample has no file=:\n${block.text}`).not.toMatch(
        /^(js|ts|javascript|typescript|gherkin)$/,
      )
  }
  expect(notRun, 'No `sh run` block follows these files').toEqual([])
})
