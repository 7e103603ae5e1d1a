import { store } from '../../kernel/facades.js'

export { store as default, store as 'module.exports' }
