import { project } from '../../support/project'

/** Runs `runthrough mark` in a project, and gives the JSON report with the command's result. */
export async function markIn(user, args) {
  const run = await user.cli(['mark', ...args, '--out', 'marks'])
  if (!user.has('marks/marks.json')) throw new Error(`Nothing was marked:\n${run.output}`)
  return { ...run, report: JSON.parse(user.read('marks/marks.json')) }
}

/** "passed", or the status and the reason. */
export const outcomeOf = ({ status, reason }) => (reason ? `${status}: ${reason.text}` : status)

/** Marks one page with a module for each name. A text that does not export anything is the body of `runTest`. */
export async function markWithEach(page, modules, args = []) {
  const source = text => (/\bexports?\b/.test(text) ? text : `exports.runTest = api => { ${text} }`)
  const files = Object.entries(modules).map(([name, text]) => [name.includes('.') ? name : `${name}.js`, source(text)])
  const user = project({ 'work/index.html': page, ...Object.fromEntries(files) })
  const run = await markIn(user, [...files.map(([name]) => name), '--page', 'work', ...args])
  const checks = Object.keys(modules).map((name, index) => [name, run.report.submissions[0].checks[index]])
  const outcomes = Object.fromEntries(checks.map(([name, check]) => [name, outcomeOf(check)]))
  return { ...run, user, checks: Object.fromEntries(checks), outcomes }
}

/** Marks a class, with a folder for each name, with one module. */
export async function markEachPage(module, pages, args = []) {
  const files = Object.entries(pages).map(([name, html]) => [`class/${name}/index.html`, html])
  const user = project({ 'check.js': module, ...Object.fromEntries(files) })
  const run = await markIn(user, ['check.js', '--page', 'class/*', ...args])
  const checks = run.report.submissions.map(({ name, checks: [check] }) => [name, check])
  const outcomes = Object.fromEntries(checks.map(([name, check]) => [name, outcomeOf(check)]))
  return { ...run, user, checks: Object.fromEntries(checks), outcomes }
}
