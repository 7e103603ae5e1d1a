import { Assertion, equals, fileEquals, urlEquals } from '../../assertions.js'

export { Assertion, equals, fileEquals, urlEquals }
export default { Assertion, equals, fileEquals, urlEquals }
