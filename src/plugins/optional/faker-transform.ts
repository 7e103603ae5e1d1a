import { definePlugin, type PlainObject, RunthroughError, readOptions, toError } from '../../kernel/public.js'
import { libraryOf } from '../../styles/gherkin/declare.js'

const PACKAGE = '@faker-js/faker'

interface Faker {
  helpers: { fake(template: string): string }
}

/** Fills templates such as `{{person.firstName}}` in the examples of Gherkin outlines, with the project's Faker. */
export default definePlugin({
  name: 'fakerTransform',
  async setup(kernel, given: PlainObject) {
    readOptions('plugin fakerTransform', given, {})
    const file = kernel.modules.find(PACKAGE, kernel.root)
    if (!file) {
      throw new RunthroughError(`It needs the package ${PACKAGE}.`, {
        code: 'MISSING_PACKAGE',
        hint: `Run: npm install --save-dev ${PACKAGE}`,
      })
    }
    const [{ faker }] = (await kernel.modules.loadAsync(file)) as [{ faker: Faker }]
    libraryOf(kernel).exampleTransforms.push(value => {
      try {
        return value.includes('{{') ? faker.helpers.fake(value) : value
      } catch (cause) {
        throw new RunthroughError(`Faker cannot fill the example "${value}": ${toError(cause).message}`, {
          code: 'GHERKIN_SYNTAX',
          hint: `A template names a method of the installed ${PACKAGE}, as {{person.firstName}} does.`,
          cause,
        })
      }
    })
  },
})
