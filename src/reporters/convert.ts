import { basename, resolve } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import {
  type Attachment,
  artifactsOf,
  createColors,
  deepCopy,
  type EarlierAttempt,
  type FailureData,
  type Hook,
  type Kernel,
  maskSecrets,
  portablePath,
  realClock,
  type Step,
  safeName,
  type Test,
  toArray,
  toPlainData,
} from '../kernel/public.js'
import { contentTypeOf } from './files.js'
import { codeFrame, diffOf, shownFrames } from './format-failure.js'
import { maskPasswordLiterals, maskTexts, privateSecrets } from './record/private-values.js'
import { type StepFacts, type StoredRecord, stepsOf } from './record/stored.js'
import { type StepOrder, withGherkinSteps } from './step-order.js'
import type {
  PlannedTest,
  ReportedAttempt,
  ReportedFailure,
  ReportedFile,
  ReportedStep,
  ReportedTest,
} from './types.js'

/** What a test that is still running has in place of its own `records` and `failure`. */
export interface LiveAttempt {
  record: StoredRecord | undefined
  failure: FailureData | undefined
}

const NO_COLORS = createColors(false)

/** Colours are stripped first, as an escape code may lie in the middle of a secret. */
const clean = (text: string): string => maskSecrets(stripVTControlCharacters(text))
const cleanAll = <T>(data: T): T => deepCopy(data, leaf => (typeof leaf === 'string' ? clean(leaf) : leaf))

export function toPlanned({ uid, parent, title, tags, file, line }: Test, { root }: Kernel): PlannedTest {
  return {
    uid,
    suite: clean(parent.title),
    title: clean(title),
    tags: tags.map(clean),
    file: portablePath(root, file),
    line,
  }
}

export function toReported(test: Test, kernel: Kernel, orders: StepOrder[], live?: LiveAttempt): ReportedTest {
  const { state, skipInfo, meta, notes } = test
  const attempts = test.startedAt || test.failure ? [...test.attempts, test] : []
  const outcome: Omit<ReportedTest, keyof PlannedTest> = {
    status: test.flaky ? 'flaky' : state === 'pending' ? 'skipped' : state,
    ...(live && { status: live.failure ? 'failed' : 'passed', running: true }),
    ...toPlainData({ skipReason: skipInfo?.message || undefined, notRun: skipInfo?.notRun, meta, notes }),
    quarantined: test.quarantined && clean(test.quarantined),
    ...(test.needsCleanRun && { needsCleanRun: true }),
    worker: test.workerIndex,
    duration: attempts.reduce((sum, { duration }) => sum + duration, 0),
    output: clean(test.output.map(({ text }) => text).join('')) || undefined,
    attempts: attempts.map((attempt, index) =>
      toAttempt(attempt, orders.at(index - attempts.length), kernel, attempt === test ? live : undefined),
    ),
  }
  if (!test.privateValues?.length) return { ...toPlanned(test, kernel), ...outcome }
  const secrets = privateSecrets(test.privateValues)
  return { ...toPlanned(test, kernel), ...maskTexts(outcome, text => secrets.mask(text)) }
}

export function toReportedFailure(failure: FailureData, { root }: Kernel): ReportedFailure {
  const { name, message, code, source, hint, causes, details, expected, actual, showDiff, location } = failure
  const differs = showDiff && expected !== undefined && actual !== undefined && expected !== actual
  return {
    code,
    location: location && { ...location, file: portablePath(root, location.file) },
    ...cleanAll({
      name,
      message,
      source,
      hint,
      causes,
      details,
      expected,
      actual,
      diff: differs ? diffOf(actual, expected) : undefined,
      frame: location && codeFrame(location, NO_COLORS).map(maskPasswordLiterals),
      stack: shownFrames(failure.stack),
    }),
  }
}

function toAttempt(
  attempt: EarlierAttempt | Test,
  order: StepOrder | undefined,
  kernel: Kernel,
  live?: LiveAttempt,
): ReportedAttempt {
  const { startedAt, duration, hooks, records } = attempt
  const failure = live?.failure ?? attempt.failure
  const {
    steps: stored = [],
    page,
    ...record
  } = live?.record ?? (records?.page as StoredRecord | undefined) ?? { console: [], requests: [] }
  const facts = new Map(stepsOf(attempt).map((step, index) => [step, stored[index]]))
  const ofStep = (step: Step): ReportedStep => toStep(step, facts.get(step), kernel, live !== undefined && !failure)
  const contentTypes = new Map(Object.entries(records?.contentTypes ?? {}) as [string, string][])
  const hooksNamed = (name: string): ReportedStep[] =>
    hooks.flatMap((hook, index) => {
      const steps = withGherkinSteps(hook.steps, order?.hooks[index])
      return hook.hookName === name && (hook.err || steps.length > 0) ? ofHook(hook, toTree(steps, ofStep)) : []
    })
  const body = toTree(withGherkinSteps(attempt.steps, order?.body), ofStep)
  const attachments = Object.entries(artifactsOf(attempt.artifacts)).map(([name, path]) =>
    toFile({ name: /^\d+$/.test(name) ? basename(path) : name, path, contentType: contentTypes.get(name) }, kernel),
  )
  const screenshot = page?.session ? `${safeName(page.session, 40)}_screenshot` : 'screenshot'
  return {
    version: 1,
    startedAt: startedAt || realClock.dateNow(),
    duration: live ? realClock.dateNow() - startedAt : duration,
    failure: failure && toReportedFailure(failure, kernel),
    steps: [...hooksNamed('BeforeSuite'), ...hooksNamed('Before'), ...body, ...hooksNamed('After')],
    attachments,
    // A later attempt, or another test, may have made a secret known.
    ...maskTexts(record, clean),
    ...(page && {
      page: { ...maskTexts(page, clean), screenshot: attachments.find(({ name }) => name === screenshot) },
    }),
  }
}

function ofHook({ hookName, err, startedAt, duration }: Hook, steps: ReportedStep[]): ReportedStep {
  return { text: hookName, status: err ? 'failed' : 'passed', startedAt, duration, steps }
}

/** Turns steps that point to their parents into parents that list their steps. */
function toTree(steps: readonly Step[], ofStep: (step: Step) => ReportedStep): ReportedStep[] {
  const top: ReportedStep[] = []
  const nodes = new Map<Step, ReportedStep>()
  const nodeOf = (step: Step): ReportedStep => {
    const known = nodes.get(step)
    if (known) return known
    const node = ofStep(step)
    nodes.set(step, node)
    const parent = step.metaStep && nodeOf(step.metaStep)
    if (parent) parent.steps ??= []
    const siblings = parent?.steps ?? top
    siblings.push(node)
    return node
  }
  for (const step of steps) nodeOf(step)
  return top
}

function toStep(step: Step, facts: StepFacts | undefined, kernel: Kernel, isLive: boolean): ReportedStep {
  const attachments = toArray(step.opts.attachments as Attachment[] | undefined).map(file => toFile(file, kernel))
  // In a test that has ended, this is the step that a timeout or a crash cut off.
  const isUnfinished = step.status === 'queued' && !step.isMetaStep()
  const failed = step.status === 'failed' || (isUnfinished && !isLive)
  const location = facts?.location ? undefined : step.location
  return {
    ...maskTexts(facts, clean),
    ...(location && { location: { ...location, file: portablePath(kernel.root, location.file) } }),
    text: clean(String(step)),
    code: step.isMetaStep() ? undefined : clean(step.toCode()),
    status: failed ? (step.optional ? 'ignored' : 'failed') : 'passed',
    running: (isUnfinished && isLive) || undefined,
    startedAt: step.startTime,
    duration: Math.max(0, step.duration),
    log: clean(step.comment ?? '').trim() || undefined,
    attachments: attachments.length > 0 ? attachments : undefined,
  }
}

function toFile({ name, path, contentType }: Attachment, { outputDir }: Kernel): ReportedFile {
  return { name: clean(name), path: resolve(outputDir, path), contentType: contentType ?? contentTypeOf(path) }
}
