// A run counts only if it did all of the work.

/** Compares what the server saw with what the journeys call for. `typed` is whether text must arrive key by key. */
export function checkBrowserWork(seen, journeys, { typed }) {
  const balance = new Map()
  const add = (what, amount) => balance.set(what, (balance.get(what) ?? 0) + amount)
  for (const { what } of seen) add(what, 1)
  for (const what of journeys.flatMap(journey => journey.work)) add(what, -1)
  const faults = [...balance]
    .filter(([, count]) => count !== 0)
    .map(([what, count]) => `${count < 0 ? 'missing' : 'unexpected'}: ${what} (${Math.abs(count)})`)

  if (seen.some(entry => entry.stale)) faults.push('a test found the storage of an earlier one')
  if (seen.some(entry => entry.untrusted)) faults.push('a click was not trusted input')
  const keys = seen.reduce((sum, entry) => sum + (entry.keys ?? 0), 0)
  const fills = journeys.flatMap(journey => journey.steps).filter(step => step.do === 'fill')
  const wanted = fills.reduce((sum, step) => sum + step.value.length, 0)
  if (typed && keys !== wanted) faults.push(`the pages saw ${keys} key presses, not ${wanted}`)
  if (faults.length) throw new Error(`The run did not do its work:\n  ${faults.slice(0, 10).join('\n  ')}`)
}

export function checkStepCount(steps, wanted) {
  if (steps !== wanted) throw new Error(`The run did not do its work: ${steps} steps ran, not ${wanted}.`)
}
