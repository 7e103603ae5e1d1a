import type { PlannedTest, ReportedAttempt } from '../../reporters/types.js'
import type { Fault } from './faults.js'
import type { Observation } from './injector.js'
import { type Probe, planFor } from './plan.js'
import type { Settings } from './settings.js'
import type { FaultKind, ProvokedTest, ProvokeVerdict } from './types.js'

/** One run of a test. It has no record if the test was skipped. */
export interface Outcome {
  record: ReportedAttempt | undefined
  observation: Observation | undefined
}

/** What an investigation needs from whoever runs the tests. */
export interface Bench {
  run(faults: Fault[]): Promise<Outcome>
  /** Why no new run may start, once that is so. */
  stopped(): string | undefined
  /** Makes a finding of the last run, before another overwrites its files. */
  toFinding(kind: FaultKind, fault: Fault, outcome: Outcome): ProvokedTest['findings'][number]
}

/** Ends an investigation early. */
export class Ended {
  constructor(
    readonly verdict: ProvokeVerdict | undefined,
    readonly why?: string,
  ) {}
}

const hasFailed = ({ record }: Outcome): boolean => record?.failure !== undefined
const hasTimedOut = ({ record }: Outcome): boolean => ['TIMEOUT', 'STEP_TIMEOUT'].includes(record?.failure?.code ?? '')
const tookEffect = ({ observation }: Outcome, faults: Fault[]): boolean =>
  faults.some(({ kind }) => kind === 'cpu') || !!observation?.hit.length

function placeOf({ record }: Outcome): string {
  const { location, message } = record?.failure ?? {}
  return location ? `${location.file}:${location.line}` : String(message)
}

/** Runs one test as it is, and then under faults. */
export class Investigation {
  readonly #result: ProvokedTest
  /** The lines that findings have named, and the faults that have been tried alone. */
  readonly #places = new Set<string>()
  readonly #tried = new Set<Fault>()
  #hasRunTwice = false

  constructor(
    test: PlannedTest,
    private readonly settings: Settings,
    private readonly bench: Bench,
  ) {
    this.#result = { ...test, verdict: 'untried', runs: 0, findings: [], untried: [] }
  }

  async carryOut(): Promise<ProvokedTest> {
    const result = this.#result
    let left: Probe[] = []
    try {
      const first = await this.#explore([])
      result.record = first.record
      if (!first.record) {
        result.runs = 0
        throw new Ended('untried', 'it is skipped')
      }
      if (hasFailed(first) || !first.observation) throw new Ended('failing')
      result.verdict = 'sound'
      const [probes, untried] = planFor(first.observation, this.settings)
      for (const { what, why } of untried) this.#leaveOut(what, why)
      left = probes
      for (; left[0]; left = left.slice(1))
        await (left[0].kind === 'writes' ? this.#refuse(left[0]) : this.#break(left[0]))
    } catch (thrown) {
      if (!(thrown instanceof Ended)) throw thrown
      result.verdict = thrown.verdict ?? result.verdict
      const why = thrown.why ?? 'the test does not pass reliably as it is'
      const rest = left.flatMap(({ kind, alone }) =>
        alone.flatMap(it => (this.#tried.has(it) ? [] : [{ ...it, of: kind }])),
      )
      for (const { endpoint, of } of rest) this.#leaveOut(endpoint ? `${of} of ${endpoint}` : of, why)
      if (result.verdict === 'untried') this.#leaveOut('the whole test', why)
    }
    if (result.findings.length > 0 && result.verdict === 'sound') result.verdict = 'findings'
    return result
  }

  #leaveOut(what: string, why: string): void {
    const { untried } = this.#result
    if (!untried.some(other => other.what === what && other.why === why)) untried.push({ what, why })
  }

  #run(faults: Fault[]): Promise<Outcome> {
    this.#result.runs++
    return this.bench.run(faults)
  }

  /** A run that starts something new, which the budget has to allow. */
  #explore(faults: Fault[]): Promise<Outcome> {
    const why = this.bench.stopped()
    if (why) throw new Ended(undefined, why)
    return this.#run(faults)
  }

  /** Ends the investigation unless the test passes with no fault. */
  async #requirePass(): Promise<void> {
    const clean = await this.#run([])
    if (hasFailed(clean)) {
      const again = await this.#run([])
      this.#result.record = (hasFailed(again) ? again : clean).record
      throw new Ended(hasFailed(again) && !this.#hasRunTwice ? 'unrepeatable' : 'flaky')
    }
    this.#hasRunTwice = true
  }

  /** Tries all of a probe's faults at once, and looks for the culprits only if the test fails. */
  async #break(probe: Probe): Promise<void> {
    const open = probe.alone.filter(fault => !this.#tried.has(fault))
    const outcome = open.length ? await this.#exploreSome(probe, open) : undefined
    if (!outcome || !hasFailed(outcome)) return
    if (!this.#hasRunTwice) await this.#requirePass()
    const known = this.#result.findings.length + this.#result.untried.length
    await this.#bisect(probe, open, outcome)
    if (this.#result.findings.length + this.#result.untried.length > known) return
    await this.#requirePass()
    const why = open.length > 1 ? 'it came under several faults at once, and under none alone' : 'it did not repeat'
    this.#leaveOut(`a failure at ${placeOf(outcome)}`, why)
  }

  /** Several faults keep the form in which they broke the test, as it may take one answer to be later than another. */
  #exploreSome({ together, alone }: Probe, some: Fault[]): Promise<Outcome> {
    return this.#explore(some.length === 1 ? some : together.filter((_, at) => some.includes(alone[at] as Fault)))
  }

  async #bisect(probe: Probe, faults: Fault[], known?: Outcome): Promise<void> {
    const { kind } = probe
    const outcome = known ?? (await this.#exploreSome(probe, faults))
    const [only] = faults.length === 1 ? faults : []
    const isNamed = hasFailed(outcome) && this.#places.has(placeOf(outcome))
    if (only || isNamed) for (const fault of faults) this.#tried.add(fault)
    if (!hasFailed(outcome) || !tookEffect(outcome, faults)) return
    if (isNamed || (only && hasTimedOut(outcome))) {
      const why = isNamed
        ? 'it breaks a line that a finding names already'
        : "the test's own timeout is too short for it"
      for (const { endpoint } of faults) this.#leaveOut(endpoint ? `${kind} of ${endpoint}` : kind, why)
    } else if (only) await this.#confirm(kind, only, placeOf(outcome))
    else {
      const half = Math.ceil(faults.length / 2)
      for (const part of [faults.slice(0, half), faults.slice(half)]) await this.#bisect(probe, part)
    }
  }

  /** The runs with and without the fault do not alternate, so a test that fails every other time cannot pass for a finding. */
  async #confirm(kind: FaultKind, fault: Fault, place: string): Promise<void> {
    const failsAgain = async () => {
      const outcome = await this.#run([fault])
      return hasFailed(outcome) && placeOf(outcome) === place && tookEffect(outcome, [fault]) ? outcome : undefined
    }
    const outcome = (await failsAgain()) && (await failsAgain())
    if (!outcome) return
    const finding = this.bench.toFinding(kind, fault, outcome)
    await this.#requirePass()
    await this.#requirePass()
    this.#places.add(place)
    this.#result.findings.push(finding)
  }

  async #refuse({ alone }: Probe): Promise<void> {
    const fault = alone[0] as Fault
    const isUnnoticed = (outcome: Outcome) => !hasFailed(outcome) && tookEffect(outcome, alone)
    const outcome = await this.#explore(alone)
    const again = isUnnoticed(outcome) ? await this.#run(alone) : outcome
    if (isUnnoticed(again)) this.#result.findings.push(this.bench.toFinding('writes', fault, again))
    // A test that cannot run twice would seem to notice every refusal.
    else if (hasFailed(again) && !this.#hasRunTwice) await this.#requirePass()
    if (!tookEffect(again, alone)) this.#leaveOut(`writes of ${fault.endpoint}`, 'a later run did not send it')
    this.#tried.add(fault)
  }
}
