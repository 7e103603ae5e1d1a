import { RunthroughError } from '../../../../base/errors.js'
import { Locator, type LocatorInput } from '../../../../web/locator.js'
import { asModule } from '../../../deep-import.js'

/** As in CodeceptJS, constructing it throws. */
class ElementNotFound {
  constructor(locator: LocatorInput, subject = 'Element', predicate = 'was not found by text|CSS|XPath') {
    throw new RunthroughError(`${subject} "${new Locator(locator)}" ${predicate}`, { code: 'ELEMENT_NOT_FOUND' })
  }
}

asModule(ElementNotFound)

export { ElementNotFound as default, ElementNotFound as 'module.exports' }
