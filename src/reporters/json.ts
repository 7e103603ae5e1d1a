import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs'
import { dirname } from 'node:path'
import { portablePath, readOptions, saveFile } from '../kernel/public.js'
import { reportPath } from './files.js'
import { mapFiles, totalsOf } from './report-queries.js'
import type { ReportedTest, Reporter, ReporterContext } from './types.js'

export const FORMAT = 'runthrough-report'
export const VERSION = 1

const UNFINISHED = '],"complete":false}\n'

/**
 * Each test is one line, written over the closing line together with a new closing line. So the file is valid JSON
 * between any two writes, and a run that is killed keeps what it had. These writes go through a descriptor, so they
 * never reach a file that another run has put at the same path. No line is kept: the final file is written from the
 * report, a test at a time, as a later run call may have replaced some of its tests.
 */
export default function jsonReporter(context: ReporterContext): Reporter {
  const { output } = readOptions('reporter json', context.options, { output: '' })
  /** The order in which the tests ended. */
  const places = new WeakMap<ReportedTest, number>()
  let count = 0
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
    for (let done = 0; done < bytes.length; ) done += writeSync(to, bytes, done, bytes.length - done, end + done)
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
      saveFile(path, temporary => {
        close()
        file = openSync(temporary, 'w')
        count = end = 0
        append(file, opening)
      })
    },
    test(test) {
      places.set(test, count)
      if (file !== undefined) append(file, lineOf(test, count))
      count++
    },
    end({ tests, errors, duration, hasFailed, cancelled }) {
      const outcome = { complete: true, hasFailed, cancelled, duration, totals: totalsOf(tests), errors }
      const ended = tests.toSorted((a, b) => (places.get(a) ?? 0) - (places.get(b) ?? 0))
      close()
      saveFile(path, temporary => {
        const whole = openSync(temporary, 'w')
        try {
          writeFileSync(whole, opening)
          for (const [place, test] of ended.entries()) writeFileSync(whole, lineOf(test, place))
          writeFileSync(whole, `],${JSON.stringify(outcome).slice(1)}\n`)
        } finally {
          closeSync(whole)
        }
      })
      return path
    },
  }
}
