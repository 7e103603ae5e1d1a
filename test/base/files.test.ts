import { chmodSync, lstatSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { saveFile } from '../../dist/entries/plugin.js'
import { tempFolder } from '../support/project'

test('a write that fails leaves the old file and nothing else', () => {
  const path = join(tempFolder(), 'new/report')
  saveFile(path, 'old')
  const half = temporary => {
    writeFileSync(temporary, 'half')
    throw new Error('disk full')
  }
  expect(() => saveFile(path, half)).toThrow('disk full')
  expect(readFileSync(path, 'utf8')).toBe('old')
  expect(readdirSync(dirname(path))).toEqual(['report'])
})

test('a link stays a link, and its file keeps its mode', () => {
  const folder = tempFolder()
  const [file, link] = [join(folder, 'file'), join(folder, 'link')]
  saveFile(file, 'old')
  chmodSync(file, 0o640)
  symlinkSync(file, link)
  saveFile(link, 'new')
  expect(lstatSync(link).isSymbolicLink()).toBe(true)
  expect([readFileSync(file, 'utf8'), statSync(file).mode & 0o777]).toEqual(['new', 0o640])
})

test('a file is saved although its folder is deleted meanwhile', () => {
  const path = join(tempFolder(), 'output/report')
  let calls = 0
  saveFile(path, temporary => {
    writeFileSync(temporary, 'whole')
    if (calls++ === 0) rmSync(dirname(path), { recursive: true })
  })
  expect(readFileSync(path, 'utf8')).toBe('whole')
})
