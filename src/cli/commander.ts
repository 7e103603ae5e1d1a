import { lazyPackage } from '../base/lazy.js'

/** The command `run` is a part of `dist/startup.js`, which must not load commander for a host that embeds a kernel. */
export const commander = lazyPackage<typeof import('commander')>('commander')
