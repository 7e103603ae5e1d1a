import type { Failure } from '../../model/failure.js'
import { Result } from '../../model/result.js'
import { Hook, Suite, type Test } from '../../model/test.js'
import type { Origin } from '../host/host.js'
import { isOwnEvent } from '../own-events.js'
import type { PoolListener } from '../pool/backend.js'
import { bySuite } from '../scheduling/groups.js'
import { Serializer, serializeFailure } from '../serialize.js'
import type { Notice, SelectedSuite, SerializedResult } from './protocol.js'

const declared = ({ uid, key, title, tags, file, line, skipInfo }: Suite | Test) => ({
  uid,
  key,
  title,
  tags,
  file,
  line,
  skipInfo,
})

/** In a pool's process: turns tests, events and results into messages for the host, where a `Mirror` rebuilds them. */
export class Relay implements PoolListener {
  readonly #serializer = new Serializer()
  readonly #refs = new WeakMap<Test, number>()
  #count = 0

  constructor(private readonly send: (notice: Notice) => void) {}

  selected(job: string, tests: Test[]): void {
    const suites = bySuite(tests).map(
      (own): SelectedSuite => ({
        ...declared((own[0] as Test).parent),
        tests: own.map(test => {
          this.#refs.set(test, ++this.#count)
          const { profile, body } = test
          return { ...declared(test), profile, body, ref: this.#count, data: this.#serializer.test(test) }
        }),
      }),
    )
    this.send({ type: 'selected', job, suites })
  }

  result({ stats, cancelled, tests, errors }: Result): SerializedResult {
    const refs = tests.flatMap(test => this.#refs.get(test) ?? [])
    return { stats: { ...stats }, cancelled, tests: refs, errors: errors.map(serializeFailure) }
  }

  readonly event = (name: string, given: unknown[], { test, job }: Origin): void => {
    const [first, second] = given
    if (name === 'global.error') return this.send({ type: 'error', failure: serializeFailure(first as Failure) })
    if (/^(global|workers)\./.test(name) && !test && !isOwnEvent(name))
      return this.send({ type: 'run', name, result: first instanceof Result ? this.result(first) : undefined })

    const suite = first instanceof Hook ? first.suite : first instanceof Suite ? first : undefined
    const about = test ?? suite?.tests[0]
    const where = { job, ref: about && this.#refs.get(about), isTest: Boolean(test), workerIndex: test?.workerIndex }
    // A test's message has been cloned once already, and arrives as it is.
    const args = (isOwnEvent(name) ? given : [first]).map(arg =>
      name === 'message' ? { value: arg } : this.#serializer.subject(arg),
    )
    const content = isOwnEvent(name)
      ? { subject: { value: undefined }, args }
      : { subject: args[0] ?? { value: undefined }, value: name === 'step.passed' ? second : undefined }
    this.send({ type: 'event', name, ...where, ...content })
  }

  async settled(): Promise<void> {}
}
