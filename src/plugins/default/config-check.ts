import { definePlugin, nearestName } from '../../kernel/public.js'

/** `fullPromiseBased` is among them because every step returns a promise, with or without it. */
const KNOWN_KEYS =
  `name tests output emptyOutputFolder maskSensitiveData grep helpers plugins include timeout stallTimeout
  stepTimeout stepTimeoutOverride retry rerun noGlobals mocha gherkin bootstrap teardown bootstrapAll teardownAll require
  hooks fixtures multiple webServer reporters trace specs marking maxFailures quarantine fullPromiseBased
  translation vocabularies snapshots`.split(/\s+/)

/** CodeceptJS's keys that mean nothing here, each with the reason. */
const UNSUPPORTED: Record<string, string> = {
  ai: 'there are no AI features',
  workerInitializationDelay: 'workers start at once',
  workerInitializationMaxDelay: 'workers start at once',
}

const TYPESCRIPT_LOADER = /^(?:ts-node|tsx|tsconfig-paths|esbuild-register|@swc-node\/register)(?:\/|$)/

/** Warns of config keys that have no effect. Any other unknown key is taken to be the user's own. */
export const configCheck = definePlugin({
  name: 'configCheck',
  setup(kernel) {
    // TypeScript loads without these, and they would only slow down the start.
    const { config } = kernel
    if (config.require) config.require = config.require.filter(name => !TYPESCRIPT_LOADER.test(name))

    kernel.hooks.ready.tap('configCheck', () => {
      for (const [key, value] of Object.entries(kernel.config)) {
        if (KNOWN_KEYS.includes(key) || !value) continue
        if (Object.hasOwn(UNSUPPORTED, key)) {
          kernel.output.warn(`The config key "${key}" is not supported: ${UNSUPPORTED[key]}.`)
          continue
        }
        const meant = key === 'retries' ? 'retry' : nearestName(key, KNOWN_KEYS, key.length > 5 ? 2 : 1)
        if (meant) kernel.output.warn(`The config key "${key}" has no effect. Did you mean "${meant}"?`)
      }
    })
  },
})
