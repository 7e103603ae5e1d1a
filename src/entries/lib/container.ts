import { container } from '../../kernel/facades.js'

export { container as default, container as 'module.exports' }
