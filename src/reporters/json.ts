import { closeSync, ftruncateSync, openSync, writeFileSync, writeSync } from 'node:fs'
import { dirname } from 'node:path'
import { portablePath, readOptions } from '../kernel/public.js'
import { reportPath } from './files.js'
import { mapFiles, totalsOf } from './report-queries.js'
import type { Reporter, ReporterContext } from './types.js'

export const FORMAT = 'runthrough-report'
export const VERSION = 1

const UNFINISHED = '],"complete":false}\n'

/**
 * Each test is one line, written over the closing line together with a new closing line. So the file is valid JSON
 * between any two writes, and a run that is killed keeps what it had.
 */
export default function jsonReporter(context: ReporterContext): Reporter {
  const { output } = readOptions('reporter json', context.options, { output: '' })
  let path = ''
  let end = 0
  let separator = ''

  const append = (text: string, closing: string): void => {
    const bytes = Buffer.from(text + closing)
    const file = openSync(path, 'r+')
    try {
      for (let done = 0; done < bytes.length; ) done += writeSync(file, bytes, done, bytes.length - done, end + done)
      ftruncateSync(file, end + bytes.length)
    } finally {
      closeSync(file)
    }
    end += Buffer.byteLength(text)
  }

  return {
    start(start) {
      path = reportPath(context, output, 'json', start)
      const opening = `${JSON.stringify({ format: FORMAT, version: VERSION, ...start }).slice(0, -1)},"tests":[\n`
      writeFileSync(path, opening + UNFINISHED)
      end = Buffer.byteLength(opening)
      separator = ''
    },
    test(test) {
      const portable = mapFiles(test, file => ({ ...file, path: portablePath(dirname(path), file.path) }))
      append(`${separator}${JSON.stringify(portable)}\n`, UNFINISHED)
      separator = ','
    },
    end({ tests, errors, duration, hasFailed, cancelled }) {
      const outcome = { complete: true, hasFailed, cancelled, duration, totals: totalsOf(tests), errors }
      append('', `],${JSON.stringify(outcome).slice(1)}\n`)
      return path
    },
  }
}
