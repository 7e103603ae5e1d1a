import * as api from './api.js'
import { preset } from './codecept.js'

export * from './api.js'

/** All values as one object: the default export, and the global `codeceptjs`. */
const runthrough: typeof api = { ...api }
preset.globals = { codeceptjs: runthrough }

export default runthrough
