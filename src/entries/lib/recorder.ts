import { recorder } from '../../kernel/facades.js'

export { recorder as default, recorder as 'module.exports' }
