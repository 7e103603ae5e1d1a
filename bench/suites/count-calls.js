// Copied into a project, as a helper. Counts the protocol commands that each step sends to its tab, and its round
// trips: the longest chain of commands in which each was sent after the answer to the one before.
import { writeFileSync } from 'node:fs'
import Helper from '@codeceptjs/helper'

export default class CountCalls extends Helper {
  #steps = []
  #step

  _test() {
    const client = this.helpers.Puppeteer.page._client()
    const send = client.send.bind(client)
    client.send = (...args) => {
      const answer = send(...args)
      const step = this.#step
      if (!step) return answer
      step.commands++
      const depth = step.roundTrips + 1
      const answered = () => (step.roundTrips = Math.max(step.roundTrips, depth))
      answer.then(answered, answered)
      return answer
    }
  }

  _beforeStep() {
    this.#step = { commands: 0, roundTrips: 0, milliseconds: performance.now() }
  }

  _afterStep() {
    this.#steps.push({ ...this.#step, milliseconds: performance.now() - this.#step.milliseconds })
    this.#step = undefined
  }

  _finishTest() {
    writeFileSync('findings.json', JSON.stringify(this.#steps))
  }
}
