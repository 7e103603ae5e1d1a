// Runs the code samples of the README and the docs. Each page is one project, built up from top to bottom:
//
//   ```js file=a_test.js     is written into the project. So is a comment, <!-- file=a_test.js …text… -->, for
//                            files that a sample needs and the reader does not. Every js or ts block needs a file.
//   ```sh run                is run there, line by line, and must end with 0, or with the code given as exit=1.
//   ```text output           must be in the output of the commands before it, in this order. A … stands for anything.
//
// APP_URL is the address of the example shop.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { globSync } from 'tinyglobby'
import { afterAll, expect, test } from 'vitest'
import { startShop } from '../../examples/shop/app/server.js'
import { BIN, project, ROOT, start } from '../support/project'

const shop = await startShop()
afterAll(() => shop.close())

const BLOCK = /^```(\w*)([^\n]*)\n([\s\S]*?)^```$|^<!-- (file=\S+)\n([\s\S]*?)^-->$/gm
const pages = globSync(['*.md', 'docs/**/*.md'], { cwd: ROOT })

function blocksOf(page) {
  return [...readFileSync(join(ROOT, page), 'utf8').matchAll(BLOCK)].map(
    ([, language, info, text, hidden, hiddenText]) => {
      const words = (info ?? hidden).trim().split(' ')
      return {
        language,
        text: text ?? hiddenText,
        ...Object.fromEntries(words.map(word => [...word.split('='), true])),
      }
    },
  )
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

const withSamples = pages.filter(
  page =>
    page.endsWith('.md') && blocksOf(page).some(block => block.run || block.file || /^[jt]s/.test(block.language)),
)

test.concurrent.for(withSamples)('the samples of %s work', async (page, { expect }) => {
  const user = project({})
  const env = { APP_URL: shop.url, NODE: process.execPath, BIN }
  let output = ''
  let notRun = []
  for (const block of blocksOf(page)) {
    if (block.file) {
      user.write(block.file, block.text)
      notRun.push(block.file)
    } else if (block.run) {
      output = ''
      notRun = []
      for (const line of block.text.trim().split('\n')) {
        const command = line.replaceAll('npx runthrough', '"$NODE" "$BIN"')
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

test('every link to a file of the repository leads somewhere', () => {
  for (const page of pages.filter(name => name.endsWith('.md'))) {
    const text = readFileSync(join(ROOT, page), 'utf8')
      .replace(BLOCK, '')
      .replace(/`[^`\n]*`/g, '')
    for (const [, target] of text.matchAll(/\]\((?!\w+:|#)([^)#]+)/g)) {
      expect(existsSync(join(ROOT, page, '..', target)), `${page} links to ${target}`).toBe(true)
    }
  }
})
