import { createInterface } from 'node:readline'

/** Asks a question. An empty answer, or the end of the input, resolves to `fallback`. */
type Ask = (question: string, fallback?: string) => Promise<string>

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
    return await work(async (question, fallback = '') => {
      const prompt = `${question}${fallback ? ` (${fallback})` : ''} `
      reader.setPrompt(prompt)
      if (isOpen) reader.prompt()
      else output.write(prompt)
      const { value = '' } = await lines.next()
      if (!input.isTTY) output.write('\n')
      return value.trim() || fallback
    })
  } finally {
    reader.close()
  }
}
