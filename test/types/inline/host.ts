import { Codecept, definePlugin, event, type RunEvent } from 'runthrough'
import { runProject } from 'runthrough/testing'
import { z } from 'zod'

declare module 'runthrough' {
  interface EventMap {
    'mail.sent': [subject: string]
  }
  interface Options {
    mailbox?: string
  }
}

export const plugin = definePlugin({
  name: 'typed',
  options: z.object({ size: z.number().default(1) }),
  setup(kernel, options) {
    options.size satisfies number
    kernel.opts.mailbox satisfies string | undefined
    kernel.events.on('test.failed', (test, error) => test.title + error.message)
    kernel.events.on('console', ({ text }) => text.length)
    kernel.events.emit('mail.sent', 'Hello')
    kernel.hooks.selectTests.tap('typed', tests => tests.filter(test => test.tags.includes('@smoke')))
    kernel.container.mocha().options.reporterOptions satisfies object
    // @ts-expect-error: not in the schema
    options.colour
    // @ts-expect-error: the wrong payload for a plugin's own event
    kernel.events.emit('mail.sent', 1)
    // @ts-expect-error: a listener that expects another payload
    kernel.events.on('step.start', (step: string) => step)
    // @ts-expect-error: through the names in `event` too
    event.dispatcher.on(event.test.passed, test => test.args)
    // @ts-expect-error: a hook must return what it was given
    kernel.hooks.selectTests.tap('typed', () => 'none')
    // @ts-expect-error: no such hook
    kernel.hooks.beforeEverything
    return { count: 1 }
  },
  dispose: api => api.count.toFixed(),
  commands: { count: { description: 'counts', run: ({ api }) => api.count.toFixed() } },
})

export async function host(): Promise<void> {
  await using codecept = new Codecept({ helpers: { FileSystem: {} }, include: { page: { open: (n: number) => n } } })
  await codecept.I.seeFile('a.txt')
  ;(await codecept.automate(({ I, page }) => I.grabFileNames().then(names => page.open(names.length)))) satisfies number
  // @ts-expect-error: this kernel has no browser
  codecept.I.click('Save')
  // @ts-expect-error: a selection has no such key
  codecept.run({ tags: ['@smoke'] })

  for await (const each of codecept.stream({ tag: '@smoke' })) {
    each satisfies RunEvent
    if (each.type === 'test.end') each.test.output[0]?.text satisfies string | undefined
    // @ts-expect-error: only the last event has the result
    if (each.type === 'step.end') each.result
  }

  const run = await runProject({ config: { plugins: [plugin] } })
  run.emitted('mail.sent') satisfies [string][]
}

export type { AttemptData, Duration, RoleLocator, ScenarioChain, StepStatus, TestState, WebHelper } from 'runthrough'
export type { Verdict } from 'runthrough/marker'
