import { inspect, types } from 'node:util'
import type { Quarantine, Test } from '../../kernel/public.js'
import { declaredUid, definePlugin, RunthroughError, searchText, stages, toArray } from '../../kernel/public.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** Tests that run, and whose failure does not fail the run. */
    quarantine?: Quarantine
  }
  interface Options {
    /** Tests whose failure does not fail the run, besides those that the config names. */
    quarantine?: Quarantine
  }
}

const NO_REASON = 'No reason was given.'

interface Rule {
  matches(test: Test): boolean
  reason: string | undefined
}

/** Marks the tests that the config, the options, the run call or their own options put in quarantine. */
export const quarantine = definePlugin({
  name: 'quarantine',
  setup({ hooks, config, opts, store }) {
    // The host gives the verdict.
    if (store.workerMode) return
    hooks.selectTests.tap({ name: 'quarantine', stage: stages.selectTests.named }, (tests, { request }) => {
      const rules = [request, opts, config].flatMap(given => toArray<unknown>(given.quarantine ?? []).map(readRule))
      for (const test of tests) {
        const own = test.opts.quarantine ?? test.parent.opts.quarantine
        const rule = own ? { reason: own } : rules.find(({ matches }) => matches(test))
        if (rule) test.quarantined = (typeof rule.reason === 'string' && rule.reason) || NO_REASON
      }
      return tests
    })
  },
})

function readRule(entry: unknown): Rule {
  // A pattern has a method `test`.
  const { test: named = entry, reason } = (types.isRegExp(entry) ? {} : Object(entry)) as {
    test?: unknown
    reason?: string
  }
  if (types.isRegExp(named)) return { reason, matches: test => searchText(test).search(named) >= 0 }
  const text: unknown = typeof named === 'string' ? named : Object(named).uid
  // An empty text would excuse every test.
  if (typeof text !== 'string' || !text.trim()) {
    throw new RunthroughError(`"quarantine" takes tags, titles, patterns or tests, but got ${inspect(entry)}.`, {
      code: 'INVALID_OPTION',
      hint: "For example: quarantine: ['@unstable', { test: 'Cart: pays by card', reason: 'The sandbox is down' }]",
    })
  }
  if (text.startsWith('@')) return { reason, matches: ({ tags }) => tags.includes(text) }
  const hasUid = ({ uid }: { uid: string }): boolean => text === uid || text === declaredUid(uid)
  // A profile adds its name to the suite's title.
  const titlesOf = (test: Test): string[] => [test.fullTitle(), test.fullTitle().replace(/ \[[^\]]+\]: /, ': ')]
  return {
    reason,
    matches: test => hasUid(test) || hasUid(test.parent) || titlesOf(test).some(title => title.includes(text)),
  }
}
