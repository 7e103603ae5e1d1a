import { resolve } from 'node:path'
import type { Command } from 'commander'
import { shortPath } from '../../reporters/format-failure.js'
import { CONFIG_FLAG } from '../flags.js'
import { type Flags, withProject } from '../project.js'
import { writeDefinitions } from '../scaffold/definitions.js'

export default function addDef(program: Command): void {
  program
    .command('def')
    .description('write steps.d.ts, with the types of I and of the page objects')
    .argument('[path]', "the project's folder")
    .option(...CONFIG_FLAG)
    .option('-o, --output <folder>', "where to write it (default: the project's folder)")
    .addHelpText('after', '\nExample:\n  runthrough def --output types')
    .action((path: string | undefined, { output, config = path }: Flags & { output?: string }) =>
      withProject({ config, dryRun: true }, async codecept => {
        const written = await writeDefinitions(codecept, output ? resolve(output) : codecept.root)
        codecept.output.print(`Wrote ${shortPath(written, process.cwd())}`)
      }),
    )
}
