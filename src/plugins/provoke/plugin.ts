import { definePlugin } from '../../kernel/public.js'
import type { Finding, ProvokeSettings, Untried } from './types.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** Defaults for the flags of `runthrough provoke`. */
    provoke?: ProvokeSettings
  }
  interface Options {
    /** Faults to run each test under, as a finding's command names them, such as `delay 3000 GET /api/profile`. */
    provoke?: string | readonly string[]
  }
}

declare module '../../reporters/types.js' {
  interface ReportStart {
    /** Only in a report of `provoke`. Each finding is a failed test too, with the record of its run. */
    provoke?: { version: 1; seed: string; runs: number; findings: Finding[]; untried: (Untried & { uid: string })[] }
  }
}

/** Applies faults to the tests of a kernel that has the option `provoke`. */
export const provokeFaults = definePlugin({
  name: 'provoke',
  async setup(kernel) {
    if (kernel.opts.provoke !== undefined) await (await import('./injector.js')).injectFaults(kernel)
  },
})
