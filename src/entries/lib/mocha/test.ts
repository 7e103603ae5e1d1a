import type { TestData } from '../../../model/plain-data.js'
import type { Test } from '../../../model/test.js'
import { clearString } from '../utils.js'

/** A test's title as a file name, without its data row. */
export function testToFileName(
  { title, uid }: Pick<Test, 'title' | 'uid'>,
  { suffix = '', unique = false } = {},
): string {
  const parts = [title.slice(0, 100).replace(/ \| \{.*/s, ''), unique && uid, suffix]
  return clearString(parts.filter(Boolean).join('_')).slice(0, 100)
}

export function serializeTest(test: Test): TestData {
  return test.simplify()
}

export default { testToFileName, serializeTest }
