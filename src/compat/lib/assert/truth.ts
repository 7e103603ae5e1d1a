import { Assertion, truth } from '../../../entries/assertions.js'

export { Assertion, truth }
export default { Assertion, truth }
