import { CAPABILITIES, can, DRIVERS } from '../../../dist/web/drivers/capabilities.js'
import { conformance } from '../conformance/suite'

/** Runs the conformance suite, with no exceptions but those in the table of capabilities. */
export function conform(driver, create, options = {}) {
  const lacks = Object.keys(CAPABILITIES).filter(feature => !can(driver, feature))
  conformance({ name: DRIVERS[driver], create, lacks, ...options })
}
