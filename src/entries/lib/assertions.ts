export {
  Assertion,
  default,
  empty,
  equals,
  fileEquals,
  fileIncludes,
  includes,
  truth,
  urlEquals,
} from '../assertions.js'
