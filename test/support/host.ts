import { afterEach } from 'vitest'
import { Codecept, Helper } from '../../dist/index.js'
import { configFile, project } from './project'

const kernels = []
afterEach(() => Promise.all(kernels.splice(0).map(kernel => kernel.dispose())))

/** Loads a project into this process. The kernel is silent, and is disposed of after the test. */
export async function load(files, options = {}) {
  const user = project({ 'codecept.conf.js': configFile(), ...files })
  const codecept = await Codecept.load(user.dir, { silent: !options.print, exitCode: false, ...options })
  kernels.push(codecept)
  return { ...user, codecept }
}

/** A kernel with no files, whose `I` has the steps of `Probe`. */
export async function inline(declare, config = {}, options = {}) {
  const helpers = { Probe: { require: Probe } }
  const codecept = new Codecept({ helpers, ...config }, { silent: !options.print, exitCode: false, ...options })
  kernels.push(codecept)
  await codecept.init(project({}).dir)
  if (declare) codecept.define('inline', declare)
  return codecept
}

export class Probe extends Helper {
  do(fn) {
    return fn()
  }
}

/** A promise with its `open` function on it. */
export function gate() {
  let open
  const opened = new Promise(resolve => {
    open = resolve
  })
  return Object.assign(opened, { open })
}

export const never = () => new Promise(() => {})
export const states = result => Object.fromEntries(result.tests.map(test => [test.title, test.state]))
export const titles = result => result.tests.map(test => test.title)
export const throughJson = value => JSON.parse(JSON.stringify(value))
