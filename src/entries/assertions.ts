import { Assertion } from '../assertions/assertion.js'
import { empty, equals, fileEquals, fileIncludes, includes, truth, urlEquals } from '../assertions/factories.js'

export type { AssertionParams } from '../assertions/assertion.js'
export { Assertion, empty, equals, fileEquals, fileIncludes, includes, truth, urlEquals }

export default { Assertion, empty, equals, fileEquals, fileIncludes, includes, truth, urlEquals }
