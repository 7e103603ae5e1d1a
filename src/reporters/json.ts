import { closeSync, openSync } from 'node:fs'
import { dirname } from 'node:path'
import { portablePath, readOptions, saveFile } from '../kernel/public.js'
import { reportPath } from './files.js'
import { GrowingFile, listSection, writeAt } from './growing-file.js'
import { mapFiles, totalsOf } from './report-queries.js'
import type { ReportedTest, Reporter, ReporterContext } from './types.js'

export const FORMAT = 'runthrough-report'
export const VERSION = 1

const UNFINISHED = '],"complete":false}\n'

/**
 * Each test is one line, written over the closing line together with a new closing line. So the file is valid JSON
 * between any two writes, and a run that is killed keeps what it had. These writes go through a descriptor, so they
 * never reach a file that another run has put at the same path. No line is kept: the final file is written from the
 * report, as a later run call may have replaced some of its tests.
 */
export default function jsonReporter(context: ReporterContext): Reporter {
  const { output } = readOptions('reporter json', context.options, { output: '' })
  /** The order in which the tests ended. */
  let ended: ReportedTest[] = []
  let whole: GrowingFile | undefined
  let path = ''
  let opening = ''
  let file: number | undefined
  let end = 0

  const lineOf = (test: ReportedTest, place: number): string => {
    const portable = mapFiles(test, each => ({ ...each, path: portablePath(dirname(path), each.path) }))
    return `${place > 0 ? ',' : ''}${JSON.stringify(portable)}\n`
  }
  const append = (to: number, line: string): void => {
    const bytes = Buffer.from(line + UNFINISHED)
    writeAt(to, bytes, end)
    end += bytes.length - UNFINISHED.length
  }
  const close = (): void => {
    if (file !== undefined) closeSync(file)
    file = undefined
  }

  return {
    start(start) {
      path = reportPath(context, output, 'json', start)
      opening = `${JSON.stringify({ format: FORMAT, version: VERSION, ...start }).slice(0, -1)},"tests":[\n`
      ended = []
      whole = new GrowingFile(path)
      saveFile(path, temporary => {
        close()
        file = openSync(temporary, 'w')
        end = 0
        append(file, opening)
      })
    },
    test(test) {
      ended.push(test)
      if (file !== undefined) append(file, lineOf(test, ended.length - 1))
    },
    end({ tests, errors, duration, hasFailed, cancelled }) {
      const outcome = { complete: true, hasFailed, cancelled, duration, totals: totalsOf(tests), errors }
      if (ended.length > tests.length) {
        const current = new Set(tests)
        ended = ended.filter(test => current.has(test))
      }
      close()
      whole?.save([opening, listSection(ended, lineOf), `],${JSON.stringify(outcome).slice(1)}\n`])
      return path
    },
  }
}
