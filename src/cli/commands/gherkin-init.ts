import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { saveFile } from '../../base/files.js'
import { readTextFile } from '../../base/text-files.js'
import { Codecept, RunthroughError } from '../../index.js'
import { addGherkinSection, sectionLines } from '../../styles/gherkin/add-to-config.js'

const FEATURE = `Feature: First feature
  Say here who needs this feature, and what for.

  Scenario: a first example
    Given I have a defined step
`

const STEPS = `const { I } = inject();

Given('I have a defined step', () => {
  I.say('Replace this step with one of your own');
});
`

/** Adds the `gherkin` section to the config, and the first files. No existing file is overwritten. */
export async function initGherkin(path: string | undefined): Promise<void> {
  const codecept = new Codecept()
  const { gherkin } = await codecept.loadConfig(path)
  const { output, root, configFile = '' } = codecept
  if (gherkin?.steps || gherkin?.features) {
    throw codecept.configError('Gherkin is already set up in this project.', {
      code: 'GHERKIN_PRESENT',
      hint: 'Run `runthrough gherkin:steps` to see its steps.',
    })
  }

  const steps = `step_definitions/steps.${/\.[cm]?ts$/.test(configFile) ? 'ts' : 'js'}`
  for (const [name, text] of Object.entries({ 'features/basic.feature': FEATURE, [steps]: STEPS })) {
    const file = join(root, name)
    output.print('%s %s', existsSync(file) ? 'Kept' : 'Created', name)
    if (existsSync(file)) continue
    saveFile(file, text)
  }

  const section = { features: './features/*.feature', steps: [`./${steps}`] }
  const original = readFileSync(configFile)
  const edited = addGherkinSection(readTextFile(configFile), section, configFile.endsWith('.json'))
  if (edited !== undefined) {
    writeFileSync(configFile, edited)
    // A config is a program, so only reading it back shows that the section landed in the right object.
    const reread = await new Codecept().loadConfig(configFile).catch(() => undefined)
    if (reread?.gherkin?.features === section.features) {
      return output.print('Added `gherkin` to %s\n\nRun it with: npx runthrough run --features --steps', configFile)
    }
    writeFileSync(configFile, original)
  }
  throw new RunthroughError(
    `There is no clear place for the \`gherkin\` section in ${configFile}, so it is unchanged.`,
    {
      code: 'GHERKIN_CONFIG',
      details: [{ title: 'Add this to the config', lines: sectionLines(section) }],
    },
  )
}
