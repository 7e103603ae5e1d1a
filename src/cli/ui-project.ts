// The process in which `runthrough ui` loads the project and runs its tests.
import { statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { serveProject } from '../servers/ui/project/serve.js'
import { exitWhenDone, printError, withInterrupt } from './process.js'
import { type Flags, loadProject } from './project.js'

const { files, flags } = JSON.parse(process.env.RUNTHROUGH_UI_PROJECT ?? '') as { files: string[]; flags: Flags }
delete process.env.RUNTHROUGH_UI_PROJECT
const config = resolve(flags.config ?? '.')

void exitWhenDone(() =>
  withInterrupt(signal =>
    serveProject({
      folder: statSync(config, { throwIfNoEntry: false })?.isDirectory() ? config : dirname(config),
      signal,
      async load(options, closing) {
        // The results that the UI shows have their files in the output folder, and outlive this process.
        const codecept = await loadProject(
          { ...flags, ...options, keepsOutput: true } as Flags,
          closing,
          files.length === 0,
        )
        try {
          if (files.length > 0)
            codecept.testFiles = codecept.inScope(() => files.flatMap(name => codecept.runner.files.named(name)))
          return codecept
        } catch (error) {
          await codecept.dispose()
          throw error
        }
      },
    }),
  ).catch(error => printError(error, flags.verbose)),
)
