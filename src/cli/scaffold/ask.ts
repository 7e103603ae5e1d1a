import { createInterface } from 'node:readline'

/** Asks a question. An empty answer, or the end of the input, gives `usual`. */
export type Ask = (question: string, usual?: string) => Promise<string>

export async function withQuestions<T>(work: (ask: Ask) => Promise<T>): Promise<T> {
  const { stdin: input, stdout: output } = process
  const reader = createInterface({ input, output })
  const lines = reader[Symbol.asyncIterator]()
  let isOpen = true
  reader.on('close', () => {
    isOpen = false
  })
  reader.on('SIGINT', () => process.exit(130))
  try {
    return await work(async (question, usual = '') => {
      const prompt = `${question}${usual ? ` (${usual})` : ''} `
      reader.setPrompt(prompt)
      if (isOpen) reader.prompt()
      else output.write(prompt)
      const { value = '' } = await lines.next()
      if (!input.isTTY) output.write('\n')
      return value.trim() || usual
    })
  } finally {
    reader.close()
  }
}
