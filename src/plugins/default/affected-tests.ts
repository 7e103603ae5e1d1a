import { definePlugin, findFiles, readTextLossy } from '../../kernel/public.js'
import { filesOfSource, ImportGraph } from './import-graph.js'

/** Makes `refresh()` name the tests that use an edited page object, which they ask for by name and do not import. */
export const affectedTests = definePlugin({
  name: 'affectedTests',
  setup(kernel) {
    const { hooks } = kernel
    /** The text of each file of a page object, as it was at first or at the last `refresh()`. */
    const texts = new Map<string, string | undefined>()
    const noteNewFiles = (): void => {
      for (const file of Object.values(kernel.config.include).flatMap(source => filesOfSource(kernel, source)))
        if (!texts.has(file)) texts.set(file, readTextLossy(file))
    }
    hooks.ready.tap('affectedTests', noteNewFiles)
    // What a page object imports is known once it has been loaded, which is just before this.
    hooks.selectTests.tap('affectedTests', tests => {
      noteNewFiles()
      return tests
    })
    hooks.findAffected.tap('affectedTests', affected => {
      const edited = new Set<string>()
      for (const [file, before] of texts) {
        texts.set(file, readTextLossy(file))
        if (texts.get(file) !== before) edited.add(file)
      }
      if (edited.size === 0) return affected
      const { testFiles, config, root } = kernel
      const files = testFiles.length > 0 ? testFiles : hooks.findFiles.call(findFiles(config.tests, root), undefined)
      return [...affected, ...new ImportGraph(kernel, files).affectedBy(edited)]
    })
  },
})
