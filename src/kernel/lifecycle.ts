import { deepMerge } from '../base/objects.js'
import { loadError, nameErrors } from '../loader/load-error.js'
import { preloadForPnp, REQUIRE_MISSES_PNP } from '../loader/pnp.js'
import { createFailure } from '../model/failure.js'
import { listTasks, Phases } from '../runner/phases.js'
import { configHooksForAll, findConfigFault, type Script } from './config.js'
import type { Kernel } from './kernel.js'
import type { AnyPlugin } from './plugin.js'
import { runScript } from './scripts.js'

/** Runs `fn` as a phase of its own, under the stall deadline or a test's timeout too, and resolves to its failure, if any. */
export async function inPhase(
  kernel: Kernel,
  label: string,
  fn: () => unknown,
  timed = false,
): Promise<Error | undefined> {
  const phases = new Phases(kernel)
  const error = await phases.run(label, fn, { limit: timed ? phases.limitOf() : undefined })
  phases.close()
  return error
}

/** What `init()` does. The default plugins are set up before the first `await`. */
export async function start(kernel: Kernel, defaults: readonly AnyPlugin[]): Promise<void> {
  const { config, plugins } = kernel
  if (kernel.opts.override) deepMerge(config, kernel.opts.override)
  for (const hook of [...configHooksForAll, ...kernel.configHooks.splice(0)]) hook(config)
  checkConfig(kernel)
  plugins.enableFromOptions()
  plugins.startDefaults(defaults)
  // Listeners and timers that plugins make here belong to the kernel, not to this phase.
  const error = await inPhase(kernel, 'The start-up', () => kernel.inScope(() => loadProject(kernel)))
  if (error) throw error
}

async function loadProject(kernel: Kernel): Promise<void> {
  const { config, container, plugins, hooks } = kernel
  if (REQUIRE_MISSES_PNP) await preloadForPnp()
  for (const name of config.require ?? []) {
    await nameErrors(`Module "${name}"`, 'MODULE_LOAD', () => kernel.importConfigured(name, 'A required module'))
  }
  await container.createHelpers(false)
  await plugins.load()
  await hooks.config.promise(config)
  await plugins.load()
  checkConfig(kernel)
  await container.createHelpers(true)
  await container.loadIncludes(['I', container.actorAlias])
  await plugins.startClassic()
  for (const script of config.hooks ?? []) {
    await nameErrors('An entry of "hooks"', 'PLUGIN_LOAD', () => runScript(kernel, script, 'hook'))
  }
  for (const { label, call } of container.helperRegistry.hooks('_init'))
    await nameErrors(label, 'HELPER_LOAD', call, 'failed')
  await hooks.ready.promise()
  await kernel.runner.preload()
}

function checkConfig(kernel: Kernel): void {
  const fault = findConfigFault(kernel.config)
  if (fault) throw kernel.configError(`The config is invalid: ${fault}`, { code: 'INVALID_CONFIG' })
  const { root, outputDir } = kernel
  Object.assign(kernel.store, { codeceptDir: root, outputDir })
  kernel.registerGlobals({ codecept_dir: root, output_dir: outputDir })
}

/** What `teardown()` does. Every part runs, whatever the others do. Resolves to their errors. */
export async function shutDown(kernel: Kernel, withScript: boolean): Promise<Error[]> {
  const { container, plugins, recorder } = kernel
  const errors: Error[] = []
  const attempt = async (label: string, fn: () => unknown, timed = false): Promise<void> => {
    const error = await inPhase(kernel, label, fn, timed)
    if (!error) return
    const named = loadError(label, 'TEARDOWN_FAILED', error, 'failed')
    errors.push(named)
    // At once, so that the plugins which are disposed of later can still report it.
    kernel.runner.result.errors.push(createFailure(named))
  }
  await attempt('A step outside any test', () => recorder.idle())
  for (const { label, run } of listTasks(() => kernel.hooks.tearDown.call([], undefined)))
    await attempt(label, run, true)
  for (const { label, call } of container.helperRegistry.hooks('_finishTest')) await attempt(label, call)
  const key = kernel.scriptKeys.teardown
  if (withScript) await attempt(`The ${key}`, () => runScript(kernel, kernel.config[key] as Script, key))
  for (const { label, call } of container.helperRegistry.hooks('_cleanup')) await attempt(label, call)
  for (const { name, plugin, api } of plugins.active.splice(0).reverse()) {
    if (plugin.dispose) await attempt(`The disposal of plugin "${name}"`, () => plugin.dispose?.(api, kernel))
  }
  return errors
}
