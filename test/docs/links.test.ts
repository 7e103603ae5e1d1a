// Checks what samples.test.ts cannot run: links, and the samples that need a CI service, a terminal or Redis.
import { existsSync } from 'node:fs'
import { join, posix } from 'node:path'
import { expect, test } from 'vitest'
import { parse } from 'yaml'
import { BIN, ROOT, start, tempFolder } from '../support/project'
import { blocksOf, pages, proseOf, read } from './pages'

function linksOf(page) {
  const text = proseOf(page).replace(/`[^`\n]*`/g, '')
  return Array.from(text.matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]+))?\)/g), ([, path, anchor]) => ({
    target: path ? posix.join(posix.dirname(page), path) : page,
    anchor,
  }))
}

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = page =>
  Array.from(proseOf(page).matchAll(/^#+ (.+)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  )

test('every link leads to a file, and to a heading in it', () => {
  const broken = pages.flatMap(page =>
    linksOf(page)
      .filter(
        ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
      )
      .map(({ target, anchor = '' }) => `${page}: ${target}#${anchor}`),
  )
  expect(broken).toEqual([])
})

test('the index lists every page', () => {
  const listed = ['docs/README.md', ...linksOf('docs/README.md').map(({ target }) => target)]
  expect(pages.filter(page => page.startsWith('docs/') && !listed.includes(page))).toEqual([])
})

test('the troubleshooting page has every error code, and no other', () => {
  const codes = read('src/base/error-codes.ts').match(/(?<=\| ')\w+/g)
  const firstCells = read('docs/guide/troubleshooting.md').match(/^\| `[^|]+/gm)
  expect(firstCells.join().match(/\w+/g).sort()).toEqual(codes.sort())
})

test('samples that are not run are valid YAML, and use commands and flags that exist', async () => {
  const blocks = pages.flatMap(blocksOf).filter(({ run, output }) => !run && !output)
  for (const { language, text } of blocks) if (language === 'yaml') parse(text)

  const used = new Map()
  for (const { text } of blocks) {
    for (const [, command, rest] of text.matchAll(/npx runthrough ([\w:-]+)([^\n#]*)/g))
      used.set(command, [...(used.get(command) ?? []), ...(rest.match(/(?<= )--?[a-z][\w-]*/g) ?? [])])
  }
  expect([...used.keys()]).toContain('merge-reports')
  for (const [command, flags] of used) {
    const { output } = await start(process.execPath, [BIN, command, '--help'], { cwd: tempFolder() }).done
    expect(output).toContain(`Usage: runthrough ${command}`)
    expect(output.match(/(?<= )--?[a-z][\w-]*/g), command).toEqual(expect.arrayContaining(flags))
  }
})
