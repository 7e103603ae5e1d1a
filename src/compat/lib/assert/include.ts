import { Assertion, fileIncludes, includes } from '../../../entries/assertions.js'

export { Assertion, fileIncludes, includes }
export default { Assertion, fileIncludes, includes }
