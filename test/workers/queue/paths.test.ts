import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { placeArtifacts, saveArtifact } from '../../../dist/workers/queue/artifacts.js'
import { relocate } from '../../../dist/workers/queue/failures.js'
import { tempFolder } from '../../support/project'

const bytes = Buffer.from('new')
const settled = test => ({ type: 'settled', test: { artifacts: {}, steps: [], hooks: [], attempts: [], ...test } })

test('no name of an artifact leads outside the output folder', () => {
  const parent = tempFolder()
  let runs = 0
  const part = fc.constantFrom('..', '.', '', '/', '\\', 'a', 'C:', '.. ', '\0', 'é', parent)
  fc.assert(
    fc.property(fc.array(part, { maxLength: 6 }), fc.constantFrom('', '/'), (parts, glue) => {
      const output = join(parent, `${runs++}`, 'project', 'output')
      const name = `${parts.join(glue)}x`
      const report = settled({ artifacts: { file: name }, steps: [{ attachments: [{ path: name }] }] })
      saveArtifact({ name, bytes }, output)
      placeArtifacts(report, output)
      const { file } = report.test.artifacts
      expect([file.startsWith(`${output}/`), report.test.steps[0].attachments[0].path]).toEqual([true, file])
      expect(readFileSync(file)).toEqual(bytes)
    }),
    { seed: 10, numRuns: 200 },
  )
})

test('nor does a link in it', () => {
  const [output, elsewhere] = [tempFolder(), tempFolder()]
  mkdirSync(join(output, 'shots'))
  writeFileSync(join(elsewhere, 'kept'), 'old')
  symlinkSync(elsewhere, join(output, 'folder'))
  symlinkSync(join(elsewhere, 'kept'), join(output, 'shots/file'))
  expect(() => saveArtifact({ name: 'folder/deep/x', bytes }, output)).toThrow('leads out of the output folder')
  saveArtifact({ name: 'shots/file', bytes }, output)
  expect([readdirSync(elsewhere), readFileSync(join(elsewhere, 'kept'), 'utf8')]).toEqual([['kept'], 'old'])
})

test('a failure points only into the checkout of the coordinator', () => {
  const moved = file => {
    const report = settled({ failure: { stack: '', error: { stack: '' }, location: { file } } })
    relocate(report, '/agent', '/home')
    return report.test.failure.location?.file
  }
  expect(['/agent/a/b.js', '/other/b.js', '/agent/../b.js'].map(moved)).toEqual(['/home/a/b.js', undefined, undefined])
})
