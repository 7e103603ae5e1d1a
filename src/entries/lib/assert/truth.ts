import { Assertion, truth } from '../../assertions.js'

export { Assertion, truth }
export default { Assertion, truth }
