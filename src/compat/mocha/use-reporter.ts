import type { PlainObject } from '../../base/objects.js'
import type { Kernel } from '../../kernel/kernel.js'
import { loadReporter, type MochaReporter, mochaOf } from './facade.js'

/** Reports each of the kernel's runs through a Mocha reporter. Its options override `mocha.reporterOptions`. */
export async function useMochaReporter(
  kernel: Kernel,
  name: string | MochaReporter,
  reporterOptions: PlainObject = {},
): Promise<void> {
  const mocha = mochaOf(kernel)
  // With mocha-multi, that key asks for CodeceptJS's console output. Runthrough's own is on anyway.
  const { 'codeceptjs-cli-reporter': _, ...options } = { ...kernel.config.mocha?.reporterOptions, ...reporterOptions }
  const label = typeof name === 'string' ? name : name.name
  mocha.named.set(name, { name: label, Reporter: loadReporter(kernel, name), reporterOptions: options })
  if (!mocha._reporter) mocha.options.reporterOptions = options
}
