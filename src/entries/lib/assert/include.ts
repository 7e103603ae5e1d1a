import { Assertion, fileIncludes, includes } from '../../assertions.js'

export { Assertion, fileIncludes, includes }
export default { Assertion, fileIncludes, includes }
