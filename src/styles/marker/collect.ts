import { basename, dirname } from 'node:path'
import { type Kernel, RunthroughError, Suite, Test, type TestFile } from '../../kernel/public.js'
import { markingModuleIn } from './exports.js'
import { findSubmissions, type Submission } from './submissions.js'

type RunCheck = (module: string, submission: Submission, all: Submission[]) => unknown

/** Makes a suite of a marking module, with a test for each of its pages. */
export function collectMarking(kernel: Kernel, file: TestFile, run: RunCheck): void {
  const module = file.suites.length === 0 ? markingModuleIn(file.exports) : undefined
  if (!module) return
  const suite = file.addSuite(new Suite(basename(file.path)))
  const add = (title: string, fn: Test['fn']) =>
    suite.addTest(Object.assign(new Test(title, fn, { shell: false }), { body: String(module.runTest) }))
  const page = module.PAGE ?? kernel.config.marking?.page
  const submissions = findSubmissions(page ?? [], module.PAGE ? dirname(file.path) : kernel.root)
  for (const submission of submissions) add(submission.name, () => run(file.realPath, submission, submissions))
  if (submissions.length > 0) return
  add('no page', () => {
    throw new RunthroughError('This marking module has no page to mark.', {
      code: 'NO_PAGE',
      hint: 'Export PAGE from it, set marking.page in the config, or use "runthrough mark" with --page.',
    })
  })
}
