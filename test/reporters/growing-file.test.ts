import { mkdtempSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import fc from 'fast-check'
import { afterAll, expect, test } from 'vitest'
import { GrowingFile, listSection } from '../../dist/reporters/growing-file.js'

const folder = mkdtempSync(join(tmpdir(), 'growing-'))
afterAll(() => rmSync(folder, { recursive: true }))

const sectionsOf = (lists, render = item => item.text) => [
  `total:${lists.flat().length};`,
  ...lists.flatMap(items => [`(${'#'.repeat(items.length)}`, listSection(items, render), ')']),
  'end',
]
const textOf = sections => sections.map(each => each.items?.map(each.render).join('') ?? each).join('')

test('after any changes, the file holds what a single save would write, and spaces', () => {
  const change = fc.record({
    list: fc.nat(3),
    kind: fc.constantFrom('add', 'add', 'add', 'add', 'remove', 'drop the last list', 'delete the file'),
    size: fc.nat(60),
  })
  const property = fc.property(fc.array(change, { minLength: 5, maxLength: 25 }), fc.nat(5), (changes, large) => {
    const file = new GrowingFile(join(folder, 'any.txt'))
    const lists = [large ? [] : [{ text: 'x'.repeat(1_100_000) }]]
    for (const [index, { list, kind, size }] of changes.entries()) {
      while (lists.length <= list) lists.push([])
      if (kind === 'add') lists[list].push({ text: `${index}${'é'.repeat(size)},` })
      if (kind === 'remove') lists[list].splice(size % 3, 1)
      if (kind === 'drop the last list') lists.pop()
      if (kind === 'delete the file') rmSync(file.path, { force: true })
      file.save(sectionsOf(lists))
      if (readFileSync(file.path, 'utf8').replaceAll(' ', '') !== textOf(sectionsOf(lists))) return false
    }
    return true
  })
  fc.assert(property, { seed: 24, numRuns: process.env.FULL_MATRIX ? 300 : 15 })
})

test('each item is rendered a few times at most, in whichever list it arrives', () => {
  const file = new GrowingFile(join(folder, 'linear.txt'))
  const lists = [[], [], []]
  let renders = 0
  for (let count = 0; count < 90; count++) {
    lists[count % 3].push({ text: 'y'.repeat(20_000) })
    file.save(sectionsOf(lists, item => (++renders ? item.text : '')))
  }
  expect(renders).toBeLessThan(3 * 90)
})

test('a file that was moved away is left alone, and a small file is replaced, not changed', () => {
  const file = new GrowingFile(join(folder, 'moved.txt'))
  const items = [{ text: 'a' }]
  file.save(sectionsOf([items]))
  renameSync(file.path, join(folder, 'kept.txt'))
  file.save(sectionsOf([[...items, { text: 'b' }]]))
  const { ino } = statSync(file.path)
  file.save(sectionsOf([[...items, { text: 'c' }]]))
  expect(statSync(file.path).ino).not.toBe(ino)
  expect(readFileSync(join(folder, 'kept.txt'), 'utf8')).toBe('total:1;(#a)end')
})
