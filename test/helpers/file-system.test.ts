import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { FileSystem } from '../../dist/helpers/FileSystem.js'
import { tempFolder } from '../support/project.js'

function inProject() {
  const root = tempFolder('files é ')
  globalThis.codecept_dir = root
  onTestFinished(() => delete globalThis.codecept_dir)
  return { I: new FileSystem(), root }
}

test('writes a file and checks its text, in both directions', () => {
  const { I } = inProject()
  I.amInPath('reports')
  I.writeToFile('stock.csv', 'bolts,12\n')
  I.writeToFile('old/stock.csv', '')
  I.seeFile('stock.csv')
  I.seeInThisFile('bolts')
  I.dontSeeInThisFile('nuts')
  I.seeFileContentsEqual('bolts,12\n')
  I.dontSeeFileContentsEqual('bolts,12')
  I.seeFileNameMatching('.csv')
  expect(I.grabFileNames()).toEqual(['stock.csv'])

  expect(() => I.seeInThisFile('nuts')).toThrow('stock.csv to include "nuts"')
  expect(() => I.dontSeeInThisFile('bolts')).toThrow('not to include "bolts"')
  expect(() => I.seeFileContentsEqual('bolts')).toThrow(
    expect.objectContaining({ actual: 'bolts,12\n', showDiff: true }),
  )
  expect(() => I.dontSeeFileContentsEqual('bolts,12\n')).toThrow('not to equal')
  expect(() => I.seeInThisFile('bolts', '')).toThrow('not an encoding')
  expect(() => I.seeFileNameMatching('.pdf')).toThrow('has ".pdf" in its name')
  expect(() => I.seeFile('stock.pdf')).toThrow(
    expect.objectContaining({ details: [{ title: 'In the folder', lines: ['old', 'stock.csv'] }] }),
  )
  I._before()
  expect(() => I.dontSeeInThisFile('nuts')).toThrow('no file to check')
})

test('a path may be absolute, or start with a slash and still mean the project', () => {
  const { I, root } = inProject()
  const elsewhere = tempFolder()
  mkdirSync(join(root, 'tmp'))
  const folder = path => {
    I.amInPath(path)
    return I.dir
  }
  expect(folder(join(root, 'output/downloads'))).toBe(join(root, 'output/downloads'))
  expect(folder(join(elsewhere, 'later'))).toBe(join(elsewhere, 'later'))
  expect(folder('/output/downloads')).toBe(join(root, 'output/downloads'))
  expect(folder('/tmp')).toBe(join(root, 'tmp'))
  writeFileSync(join(elsewhere, 'a.txt'), 'far')
  I.seeFile(join(elsewhere, 'a.txt'))
  I.seeInThisFile('far')
})

test('waits for a file whose folder does not exist yet', async () => {
  const { I } = inProject()
  I.amInPath('downloads')
  await expect(I.waitForFile('a.txt', 0.05)).rejects.toThrow('after 0.05 sec')
  await expect(I.waitForFile('a.txt', 0)).rejects.toThrow('Cannot wait 0 seconds')
  const waiting = I.waitForFile('a.txt', 60)
  I.writeToFile('a.txt', 'here')
  await waiting
  I.seeInThisFile('here')
})

test('compares with a reference file by text across encodings, and else by bytes', () => {
  const { I } = inProject()
  I.writeToFile('text', 'é')
  I.writeToFile('latin', Buffer.from('é', 'latin1'))
  I.writeToFile('other', Buffer.from('è', 'latin1'))
  I.seeFile('text')
  I.seeFileContentsEqualReferenceFile('latin', 'utf8', 'latin1')
  expect(() => I.seeFileContentsEqualReferenceFile('other', 'utf8', 'latin1')).toThrow('"é" to equal "è"')
  expect(() => I.seeFileContentsEqualReferenceFile('none')).toThrow('Reference file none not found')
  I.seeFile('latin')
  expect(() => I.seeFileContentsEqualReferenceFile('other')).toThrow('same bytes')
})
