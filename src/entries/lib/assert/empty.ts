import { Assertion, empty } from '../../assertions.js'

export { Assertion, empty }
export default { Assertion, empty }
