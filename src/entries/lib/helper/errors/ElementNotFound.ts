import { RunthroughError } from '../../../../base/errors.js'
import { asModule } from '../../../../compat/deep-import.js'
import { Locator, type LocatorInput } from '../../../../web/locators/locator.js'

/** As in CodeceptJS, constructing it throws. */
class ElementNotFound {
  constructor(locator: LocatorInput, subject = 'Element', predicate = 'was not found by text|CSS|XPath') {
    throw new RunthroughError(`${subject} "${new Locator(locator)}" ${predicate}`, { code: 'ELEMENT_NOT_FOUND' })
  }
}

asModule(ElementNotFound)

export { ElementNotFound as default, ElementNotFound as 'module.exports' }
