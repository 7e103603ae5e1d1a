// Copied into a project, as a helper. Notes what survives a full collection after the 200th test and the last, and the
// size of V8's young generation, which holds mostly garbage.
import { writeFileSync } from 'node:fs'
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import Helper from '@codeceptjs/helper'

export default class LiveHeap extends Helper {
  #tests = 0
  #figures = {}

  _passed() {
    const when = { 200: 'Early', 1000: 'Late' }[++this.#tests]
    if (!when) return
    const young = getHeapSpaceStatistics().find(space => space.space_name === 'new_space')
    this.#figures[`young${when}`] = young.physical_space_size / 2 ** 20
    setFlagsFromString('--expose-gc')
    runInNewContext('gc')()
    this.#figures[`heap${when}`] = process.memoryUsage().heapUsed / 2 ** 20
    writeFileSync('findings.json', JSON.stringify(this.#figures))
  }
}
