import { output } from '../../kernel/facades.js'

export { output as default, output as 'module.exports' }
