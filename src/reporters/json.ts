import { closeSync, openSync, writeSync } from 'node:fs'
import { dirname } from 'node:path'
import { portablePath, readOptions, saveFile } from '../kernel/public.js'
import { reportPath } from './files.js'
import { mapFiles, totalsOf } from './report-queries.js'
import type { Reporter, ReporterContext } from './types.js'

export const FORMAT = 'runthrough-report'
export const VERSION = 1

const UNFINISHED = '],"complete":false}\n'

/**
 * Each test is one line, written over the closing line together with a new closing line. So the file is valid JSON
 * between any two writes, and a run that is killed keeps what it had. These writes go through a descriptor, so they
 * never reach a file that another run has put at the same path.
 */
export default function jsonReporter(context: ReporterContext): Reporter {
  const { output } = readOptions('reporter json', context.options, { output: '' })
  let path = ''
  let file: number | undefined
  let lines: string[] = []
  let end = 0

  const append = (line: string): void => {
    lines.push(line)
    if (file === undefined) return
    const bytes = Buffer.from(line + UNFINISHED)
    for (let done = 0; done < bytes.length; ) done += writeSync(file, bytes, done, bytes.length - done, end + done)
    end += Buffer.byteLength(line)
  }
  const close = (): void => {
    if (file !== undefined) closeSync(file)
    file = undefined
  }

  return {
    start(start) {
      path = reportPath(context, output, 'json', start)
      saveFile(path, temporary => {
        close()
        file = openSync(temporary, 'w')
        lines = []
        end = 0
        append(`${JSON.stringify({ format: FORMAT, version: VERSION, ...start }).slice(0, -1)},"tests":[\n`)
      })
    },
    test(test) {
      const portable = mapFiles(test, file => ({ ...file, path: portablePath(dirname(path), file.path) }))
      append(`${lines.length > 1 ? ',' : ''}${JSON.stringify(portable)}\n`)
    },
    end({ tests, errors, duration, hasFailed, cancelled }) {
      const outcome = { complete: true, hasFailed, cancelled, duration, totals: totalsOf(tests), errors }
      close()
      saveFile(
        path,
        Buffer.concat([...lines, `],${JSON.stringify(outcome).slice(1)}\n`].map(line => Buffer.from(line))),
      )
      return path
    },
  }
}
