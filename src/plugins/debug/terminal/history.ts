import { appendFileSync, mkdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { MASK, maskSecrets, readTextLossy, realClock, toError, warn } from '../../../kernel/public.js'

export const HISTORY_SIZE = 200

/** The commands that worked, in a file from which they can be pasted into a test. CodeceptJS keeps the same file. */
export class History {
  readonly file: string
  recorded = 0

  constructor(outputDir: string) {
    this.file = join(outputDir, 'cli-history')
  }

  /** The lines as they were typed, newest first. */
  load(): string[] {
    const lines = readTextLossy(this.file)?.split(/\r?\n/) ?? []
    const commands = lines.filter(line => /^(I\.|=>)/.test(line) && !line.includes(MASK))
    return [...new Set(commands.reverse())].slice(0, HISTORY_SIZE).map(line => line.replace(/^I\./, ''))
  }

  /** Writes at once, as a pause often ends with Ctrl+C. */
  record(command: string): void {
    const heading =
      this.recorded === 0 ? `\n<<< Recorded commands on ${new realClock.Date().toISOString()} (format 1)\n` : ''
    try {
      mkdirSync(dirname(this.file), { recursive: true })
      appendFileSync(this.file, `${heading}${maskSecrets(command)}\n`)
      this.recorded++
    } catch (error) {
      warn(`Commands are not saved: ${toError(error).message}`)
    }
  }
}
