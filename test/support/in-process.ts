import { runProject } from '../../dist/entries/testing.js'
import { LOG_HELPER } from './log'

/** Runs what `logProject` takes in this process, for a test that is not about the process or the command line. */
export function runInProcess(files, config = {}) {
  return runProject({
    config: { helpers: { Log: { require: './log.cjs', colour: 'plain' } }, ...config },
    files: {
      'package.json': '{ "type": "commonjs" }',
      'log.cjs': LOG_HELPER,
      ...(typeof files === 'string' ? { 'a_test.js': files } : files),
    },
  })
}
