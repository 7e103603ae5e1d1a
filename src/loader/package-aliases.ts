import type { Aliases } from './resolve.js'

/** The package names that mean Runthrough in the code that it loads. */
export const packageAliases: Aliases = {
  // Its own name too, so that a project with a second copy, or none, still reaches the one that is running.
  runthrough: { target: 'runthrough' },
  codeceptjs: { target: 'runthrough' },
  prescript: { target: 'runthrough/plan' },
  // CodeceptJS depends on this one, so projects import it without listing it.
  '@codeceptjs/helper': { target: 'runthrough/lib/helper', ifMissing: true },
}
