import { hopeThat, retryTo, tryTo } from '../styles/scenario/effects.js'
import { within } from '../web/blocks.js'

export { hopeThat, retryTo, tryTo, within }
export default { hopeThat, retryTo, tryTo, within }
