// `runthrough/driver`: what a package needs to supply a browser driver. It is experimental, and may change in any release.
export type { PageFeature, ResponseHead, ScriptLocation } from '../web/api/types.js'
export type * from '../web/driver.js'
export { documentGone } from '../web/driver.js'
export { type NativeTypes, WebHelper } from '../web/helper.js'
export type { WebOptions } from '../web/options.js'
export type { WebHelperSetup } from '../web/steps/base.js'
