import { resolve } from 'node:path'
import { didYouMean, portablePath, RunthroughError } from '../../../entries/plugin.js'
import type { Codecept, Selection, TestInfo } from '../../../index.js'

/** What the argument `test` names. An exact match comes first, then a part of a path, and then a part of a title. */
export async function selectTests(kernel: Codecept, wanted: string): Promise<Selection> {
  const { suites, errors } = await kernel.list()
  const tests = suites.flatMap(suite => suite.tests)
  const [, path = wanted, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(wanted) ?? []
  const files = [...new Set([...tests.map(test => test.file), ...errors.map(error => error.testFile)])]
  const part = wanted.toLowerCase()
  const withTitle = (matches: (test: TestInfo) => boolean): Selection | undefined => {
    const found = tests.filter(matches)
    return found.length > 0 ? { tests: found } : undefined
  }
  // A file that does not load is selected too, so that the run says why.
  const withPath = (matches: (file: string) => boolean): Selection | undefined => {
    const found = files.filter(matches).map(file => (line ? `${file}:${line}` : file))
    return found.length > 0 ? { file: found } : undefined
  }
  const selection =
    withPath(file => file === resolve(kernel.root, path) || file === resolve(path)) ??
    withTitle(({ uid, title, fullTitle, tags }) => [uid, title, fullTitle, ...tags].includes(wanted)) ??
    withPath(file =>
      portablePath(kernel.root, file)
        .toLowerCase()
        .includes(path.toLowerCase().replaceAll('\\', '/').replace(/^\.\//, '')),
    ) ??
    withTitle(({ fullTitle }) => fullTitle.toLowerCase().includes(part))
  if (selection) return selection
  const names = [...tests.map(test => test.title), ...files.map(file => portablePath(kernel.root, file))]
  const lines = errors.map(({ file, line, message }) => `${portablePath(kernel.root, file)}:${line}: ${message}`)
  throw new RunthroughError(`No test matches "${wanted}".${didYouMean(wanted, names)}`, {
    code: 'NO_TESTS',
    details: lines.length > 0 ? [{ title: 'It may be in a file that did not load', lines }] : [],
    hint: 'list_tests gives the titles and the files.',
  })
}
