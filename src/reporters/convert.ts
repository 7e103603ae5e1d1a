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
  type Test,
  toArray,
  toPlainData,
} from '../kernel/public.js'
import { contentTypeOf } from './files.js'
import { codeFrame, diffOf, shownFrames } from './format-failure.js'
import type { PageRecords } from './page-records.js'
import { type StepOrder, withGherkinSteps } from './step-order.js'
import type {
  PlannedTest,
  ReportedAttempt,
  ReportedFailure,
  ReportedFile,
  ReportedStep,
  ReportedTest,
} from './types.js'

/** The name of the attachment that `--trace` gives a step. */
export const TRACE_SCREENSHOT = 'Page after the step'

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

export function toReported(test: Test, kernel: Kernel, orders: StepOrder[]): ReportedTest {
  const { state, skipInfo, meta, notes } = test
  const attempts = test.startedAt || test.failure ? [...test.attempts, test] : []
  return {
    ...toPlanned(test, kernel),
    status: test.flaky ? 'flaky' : state === 'pending' ? 'skipped' : state,
    ...toPlainData({ skipReason: skipInfo?.message || undefined, notRun: skipInfo?.notRun, meta, notes }),
    quarantined: test.quarantined && clean(test.quarantined),
    worker: test.workerIndex,
    duration: attempts.reduce((sum, { duration }) => sum + duration, 0),
    output: clean(test.output.map(({ text }) => text).join('')) || undefined,
    attempts: attempts.map((attempt, index) => toAttempt(attempt, orders.at(index - attempts.length), kernel)),
  }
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
      frame: location && codeFrame(location, NO_COLORS),
      stack: shownFrames(failure.stack),
    }),
  }
}

function toAttempt(attempt: EarlierAttempt | Test, order: StepOrder | undefined, kernel: Kernel): ReportedAttempt {
  const { startedAt, duration, failure, hooks, records } = attempt
  const page = records?.page as PageRecords | undefined
  const contentTypes = new Map(Object.entries(records?.contentTypes ?? {}) as [string, string][])
  const hooksNamed = (name: string): ReportedStep[] =>
    hooks.flatMap((hook, index) => {
      const steps = withGherkinSteps(hook.steps, order?.hooks[index])
      return hook.hookName === name && (hook.err || steps.length > 0) ? ofHook(hook, toTree(steps, kernel)) : []
    })
  const body = toTree(withGherkinSteps(attempt.steps, order?.body), kernel)
  return {
    startedAt: startedAt || realClock.dateNow(),
    duration,
    failure: failure && toReportedFailure(failure, kernel),
    steps: [...hooksNamed('Before'), ...body, ...hooksNamed('After')],
    attachments: Object.entries(artifactsOf(attempt.artifacts)).map(([name, path]) =>
      toFile({ name: /^\d+$/.test(name) ? basename(path) : name, path, contentType: contentTypes.get(name) }, kernel),
    ),
    console: cleanAll(page?.console ?? []),
    requests: cleanAll(page?.requests ?? []),
  }
}

function ofHook({ hookName, err, startedAt, duration }: Hook, steps: ReportedStep[]): ReportedStep {
  return { text: hookName, status: err ? 'failed' : 'passed', startedAt, duration, steps }
}

/** Turns steps that point to their parents into parents that list their steps. */
function toTree(steps: readonly Step[], kernel: Kernel): ReportedStep[] {
  const top: ReportedStep[] = []
  const nodes = new Map<Step, ReportedStep>()
  const nodeOf = (step: Step): ReportedStep => {
    const known = nodes.get(step)
    if (known) return known
    const node = toStep(step, kernel)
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

function toStep(step: Step, kernel: Kernel): ReportedStep {
  const files = toArray(step.opts.attachments as Attachment[] | undefined).map(file => toFile(file, kernel))
  const attachments = files.filter(({ name }) => name !== TRACE_SCREENSHOT)
  // A step that never ended is the one that a timeout or a crash cut off.
  const failed = step.status === 'failed' || (step.status === 'queued' && !step.isMetaStep())
  return {
    text: clean(String(step)),
    code: step.isMetaStep() ? undefined : clean(step.toCode()),
    location: step.location && { ...step.location, file: portablePath(kernel.root, step.location.file) },
    status: failed ? (step.optional ? 'ignored' : 'failed') : 'passed',
    startedAt: step.startTime,
    duration: Math.max(0, step.duration),
    log: clean(step.comment ?? '').trim() || undefined,
    screenshot: files.find(({ name }) => name === TRACE_SCREENSHOT),
    attachments: attachments.length > 0 ? attachments : undefined,
  }
}

function toFile({ name, path, contentType }: Attachment, { outputDir }: Kernel): ReportedFile {
  return { name: clean(name), path: resolve(outputDir, path), contentType: contentType ?? contentTypeOf(path) }
}
