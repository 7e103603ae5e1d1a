import { definePlugin } from '../../kernel/public.js'

/** The steps for the clock, emulation, accessibility and made-up traffic. Each group loads on first use. */
export const pageSteps = definePlugin({
  name: 'pageSteps',
  setup(kernel) {
    const requires = 'amOnPage'
    kernel.registerSteps({
      name: 'clock',
      steps: ['setTime', 'freezeTime', 'advanceTime'],
      requires,
      load: async () => new (await import('./clock/steps.js')).ClockSteps(kernel),
    })
    kernel.registerSteps({
      name: 'emulation',
      steps: ['emulate', 'grabStorageState'],
      requires,
      load: async () => new (await import('./emulation-steps.js')).EmulationSteps(kernel),
    })
    kernel.registerSteps({
      name: 'accessibility',
      steps: ['seeNoAccessibilityViolations'],
      requires,
      load: async () => new (await import('./accessibility/steps.js')).AccessibilitySteps(kernel),
    })
    kernel.registerSteps({
      name: 'traffic',
      steps: ['mockTraffic', 'blockTraffic', 'replayFromHar'],
      requires,
      load: async () => new (await import('./traffic/steps.js')).TrafficSteps(kernel),
    })
  },
})
