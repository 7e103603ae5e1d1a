import { asModule } from '../../../compat/deep-import.js'

/** CodeceptJS's console reporter, which configs list beside others. Runthrough prints without being asked to. */
class Cli {}

asModule(Cli)

export { Cli as default, Cli as 'module.exports' }
