import { definePlugin } from '../../kernel/public.js'
import { collectPlans } from './files.js'

/** prescript's plans. */
export const planStyle = definePlugin({
  name: 'plans',
  setup: kernel => kernel.hooks.collectFile.tap('plans', file => collectPlans(kernel, file)),
})
