// Transfers files from an agent's output folder to the coordinator's.

import { mkdirSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { RunthroughError } from '../../base/errors.js'
import { isFile } from '../../base/files.js'
import { isInside, portablePath } from '../../base/paths.js'
import { shortHash } from '../../base/text.js'
import type { WorkerMessage } from '../protocol.js'
import type { SerializedStep, SerializedTest } from '../serialize.js'
import type { Artifact } from './wire.js'

const MB = 1024 * 1024
const MAX_BYTES = { file: 10 * MB, test: 50 * MB }

/** Returns a file's new path, or `undefined` to leave it out. */
type Rename = (path: string) => string | undefined

/** Renames, in place, each file that a message refers to. URLs are left alone. */
function renameFiles(message: WorkerMessage, given: Rename): void {
  const rename: Rename = path => (/^https?:\/\//.test(path) ? path : given(path))
  const inStep = (step: SerializedStep | undefined): void => {
    if (!step) return
    if ('attachments' in step) {
      step.attachments &&= step.attachments.flatMap(file => {
        const path = rename(String(file.path))
        return path ? [{ ...file, path }] : []
      })
    }
    inStep(step.parent)
  }
  // The step record names its files as `{ name, path, contentType }`.
  const inRecords = (value: unknown): void => {
    if (typeof value !== 'object' || value === null) return
    const file = value as { path?: unknown; contentType?: unknown }
    if (typeof file.path === 'string' && file.contentType) file.path = rename(file.path) ?? file.path
    else Object.values(value).forEach(inRecords)
  }
  const inTest = (test: SerializedTest): void => {
    for (const attempt of [test, ...test.attempts]) {
      const renamed = Object.entries(attempt.artifacts).map(([name, path]) => [name, rename(path)])
      attempt.artifacts = Object.fromEntries(renamed.filter(([, path]) => path))
      inRecords(attempt.records?.page)
      for (const { steps } of [attempt, ...attempt.hooks]) steps.forEach(inStep)
    }
  }
  const subject = message.type === 'event' ? message.subject : message
  if ('test' in subject) inTest(subject.test)
  else if ('step' in subject) inStep(subject.step)
  else if ('hook' in subject) subject.hook.steps.forEach(inStep)
}

/**
 * On the agent: turns a message's paths into names, and returns the files of a settled test. A relative path is
 * looked for in the output folder of the test's profile, in `outputDir` and in `root`.
 */
export function packArtifacts(message: WorkerMessage, root: string, outputDir: string, profileFolder = ''): Artifact[] {
  const files = new Map<string, Artifact | undefined>()
  let left = MAX_BYTES.test
  renameFiles(message, given => {
    const usual = resolve(outputDir, profileFolder, given)
    const path = [usual, resolve(outputDir, given), resolve(root, given)].find(isFile) ?? usual
    const name = nameOf(path, outputDir)
    if (message.type !== 'settled') return name
    if (files.has(name)) return files.get(name)?.name
    const size = isFile(path) ? statSync(path).size : undefined
    const fits = size !== undefined && size <= Math.min(MAX_BYTES.file, left)
    files.set(name, fits ? { type: 'artifact', name, bytes: readFileSync(path) } : undefined)
    if (fits) left -= size
    else {
      const limits = `over the limit of ${MAX_BYTES.file / MB} MB for a file or ${MAX_BYTES.test / MB} MB for a test`
      const text = `${given} stayed on the agent: it is ${size === undefined ? 'not a file' : limits}.`
      message.test.notes.push({ type: 'artifact', text })
    }
    return files.get(name)?.name
  })
  return [...files.values()].filter(file => file !== undefined)
}

function nameOf(path: string, outputDir: string): string {
  if (isInside(outputDir, path)) return portablePath(outputDir, path)
  return `artifacts/${shortHash(dirname(path), 8)}/${basename(path)}`
}

/** The path for a name. Whatever the name is, the path is inside the output folder. */
function pathOf(name: string, outputDir: string): string {
  const parts = String(name)
    .split(/[\\/]/)
    .map(part => (/^[. ]*$/.test(part) ? '_' : part.replace(/[:\p{Cc}]/gu, '_')))
  return join(outputDir, ...parts)
}

/** On the coordinator: turns a message's names into paths. */
export function placeArtifacts(message: WorkerMessage, outputDir: string): void {
  renameFiles(message, name => pathOf(name, outputDir))
}

export function saveArtifact({ name, bytes }: Artifact, outputDir: string): void {
  const path = pathOf(name, outputDir)
  const refuse = (why: string): Error => new RunthroughError(`it ${why}`, { code: 'INVALID_ARTIFACT' })
  if (bytes.length > MAX_BYTES.file) throw refuse(`is over ${MAX_BYTES.file / MB} MB`)
  mkdirSync(outputDir, { recursive: true })
  // Each folder is checked before anything is created in it, because it may be a symlink.
  let folder = outputDir
  for (const part of portablePath(outputDir, dirname(path)).split('/')) {
    folder = join(folder, part)
    mkdirSync(folder, { recursive: true })
    if (!isInside(realpathSync(outputDir), realpathSync(folder))) throw refuse('leads out of the output folder')
  }
  rmSync(path, { force: true })
  writeFileSync(path, bytes, { flag: 'wx' })
}
