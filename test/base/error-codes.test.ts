import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { globSync } from 'tinyglobby'
import { expect, test } from 'vitest'
import { ROOT } from '../support/project'

const LIST = 'src/base/error-codes.ts'
const read = file => readFileSync(join(ROOT, file), 'utf8')
/** A code is given as `code`, or passed to a function that makes the error. */
const CODE = /(?<=\bcode(?::| =| \?\?) ')[A-Z_]+(?=')|(?<=')[A-Z]+(?:_[A-Z]+)+(?=')/g
const OF_NODE_OR_THE_ENVIRONMENT = /^(ERR|NODE|RUNS|RUNTHROUGH)_|_(PATH|PROXY|CACHE_DIR)$/

test(`${LIST} has each code that the source raises, so that users can compare with it`, () => {
  const listed = read(LIST).match(/[A-Z_]+(?=')/g)
  const raised = globSync('src/**/*.ts', { cwd: ROOT }).flatMap(file => read(file).match(CODE) ?? [])
  expect([...new Set(raised)].filter(code => !listed.includes(code) && !OF_NODE_OR_THE_ENVIRONMENT.test(code))).toEqual(
    [],
  )
})
