import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Kernel } from '../../kernel/kernel.js'
import { kernelRecordsOf } from '../../reporters/record/records.js'
import type { JobContext } from '../protocol.js'
import { unpack } from '../shared-data.js'

/** Gives a thread's kernel the data and the output folder of the job that it is working for. */
export class JobSettings {
  /** The config's `output`, while a job's folder stands in for it. */
  #usualOutput: string | undefined

  constructor(private readonly kernel: Kernel) {}

  /** `profileFolder` keeps the files of a job's profiles apart, as it does in the project's output folder. */
  async use(job: JobContext | undefined, profileFolder = ''): Promise<void> {
    const { kernel } = this
    kernel.container.jobData = unpack(job?.share ?? {})
    if (this.#usualOutput !== undefined) this.#setOutput(this.#usualOutput)
    this.#usualOutput = job?.outputDir && kernel.config.output
    if (job?.outputDir) {
      this.#setOutput(join(job.outputDir, profileFolder))
      mkdirSync(kernel.outputDir, { recursive: true })
    }
    if (job?.recordsPages) await kernelRecordsOf(kernel).keepAll()
  }

  #setOutput(folder: string): void {
    const { kernel } = this
    kernel.config.output = folder
    kernel.store.outputDir = kernel.outputDir
    kernel.registerGlobals({ output_dir: kernel.outputDir })
  }
}
