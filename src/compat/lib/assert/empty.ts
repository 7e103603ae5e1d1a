import { Assertion, empty } from '../../../entries/assertions.js'

export { Assertion, empty }
export default { Assertion, empty }
