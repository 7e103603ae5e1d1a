// Which faults to try on a test, from the requests of its first run.
import { shortHash } from '../../kernel/public.js'
import { READ_SETTLE_MS } from '../../web/protocol/messages.js'
import { urlMatches } from '../../web/session/traffic-match.js'
import type { Fault } from './faults.js'
import type { Observation, SeenRequest } from './injector.js'
import type { Settings } from './settings.js'
import type { FaultKind, Untried } from './types.js'

/** One run under all of `together`. If that breaks the test, `alone` has each of them in the form that a finding names. */
export interface Probe {
  kind: FaultKind
  together: Fault[]
  alone: Fault[]
}

const USUAL_DELAY = 3000
const CPU_SLOWDOWN = 6
const ANALYTICS = /\/_?(analytics|telemetry|beacons?)(\/|$)/i

function grouped<Key>(requests: SeenRequest[], keyOf: (request: SeenRequest) => Key): SeenRequest[][] {
  const groups = new Map<Key, SeenRequest[]>()
  for (const request of requests) {
    const key = keyOf(request)
    if (!groups.get(key)?.push(request)) groups.set(key, [request])
  }
  return [...groups.values()]
}

const nameOf = ([first]: SeenRequest[]): string => first?.endpoint ?? ''

/**
 * Equal delays would hide a test that waits for one answer and reads another. So the endpoints of one step get different
 * delays, and a second run has them in the opposite order.
 */
function delayProbes(endpoints: SeenRequest[][], delay: number, autoWait: number): Probe[] {
  const least = Math.min(delay, Math.max(delay * 0.8, (READ_SETTLE_MS + delay) / 2))
  const most = Math.max(delay, Math.min(delay * 1.17, (delay + autoWait) / 2))
  const alone = endpoints.map((requests): Fault => ({ kind: 'delay', amount: delay, endpoint: nameOf(requests) }))
  const peers = grouped(endpoints.flat(), request => request.stepNumber)
    .map(requests => [...new Set(requests.map(({ endpoint }) => endpoint))])
    .sort((a, b) => b.length - a.length)
  const staggered = (isReversed: boolean): Probe => {
    const together = alone.map(fault => {
      const own = peers.find(names => names.includes(fault.endpoint as string)) ?? []
      if (own.length < 2) return fault
      const place = own.indexOf(fault.endpoint as string) / (own.length - 1)
      return { ...fault, amount: Math.round(least + (most - least) * (isReversed ? 1 - place : place)) }
    })
    return { kind: 'delays', together, alone }
  }
  if (alone.length === 0) return []
  return (peers[0]?.length ?? 0) > 1 ? [staggered(false), staggered(true)] : [staggered(false)]
}

function orderProbes(endpoints: SeenRequest[][]): Probe[] {
  const alone = endpoints
    .filter(requests => grouped(requests, request => request.document).some(({ length }) => length > 1))
    .map((requests): Fault => ({ kind: 'reorder', amount: requests.length, endpoint: nameOf(requests) }))
  return alone.length > 0 ? [{ kind: 'order', together: alone, alone }] : []
}

/** One for each step that writes to an endpoint. Of a loop, only the ends are tried. */
function writeProbes(requests: SeenRequest[], untried: Untried[]): Probe[] {
  const what = nameOf(requests)
  if (requests.some(({ url }) => ANALYTICS.test(new URL(url).pathname))) {
    untried.push({ what, why: 'it looks like analytics' })
    return []
  }
  const steps = grouped(requests, request => request.stepNumber)
  const lines = steps.map(([first], index) => JSON.stringify(first?.location ?? index))
  return steps.flatMap((ofStep, index) => {
    const line = lines[index] as string
    const alone: Fault[] = [{ kind: 'refuse', amount: index + 1, endpoint: what }]
    if (ofStep.every(({ status = 0 }) => status >= 400)) untried.push({ what, why: 'the server refuses it already' })
    else if ([lines.indexOf(line), lines.lastIndexOf(line)].includes(index))
      return { kind: 'writes', together: alone, alone }
    else untried.push({ what, why: 'one line sends it many times, and only the first and the last are tried' })
    return []
  })
}

export function planFor({ seen, autoWait, isCut }: Observation, settings: Settings): [Probe[], Untried[]] {
  const { faults, ignore, origins, seed } = settings
  const untried: Untried[] = isCut
    ? [{ what: 'later requests', why: `only the first ${seen.length} are looked at` }]
    : []
  const reasonToSkip = (requests: SeenRequest[]): string | undefined => {
    const isOthers = ({ url, isOwn }: SeenRequest) =>
      !isOwn && !['*', new URL(url).origin].some(it => origins.includes(it))
    if (requests.some(({ url }) => ignore.some(pattern => urlMatches(url, pattern)))) return 'it is ignored'
    return requests.some(isOthers) ? 'it is of another origin, which --origins can add' : undefined
  }
  const rank = (requests: SeenRequest[]) => shortHash(`${seed} ${nameOf(requests)}`, 8)
  const endpoints = grouped(seen, request => request.endpoint)
    .filter(requests => {
      const why = reasonToSkip(requests)
      return !why || !untried.push({ what: nameOf(requests), why })
    })
    .sort((a, b) => rank(a).localeCompare(rank(b)))
  // Steps wait for a navigation however long it takes.
  const holdable = endpoints.filter(requests => {
    if (requests.some(({ isNavigation }) => isNavigation)) return false
    if (requests.some(({ status }) => status) && !requests.some(({ isStream }) => isStream)) return true
    if (faults.includes('delays') || faults.includes('order'))
      untried.push({ what: nameOf(requests), why: 'it is a stream, or had no answer before the test ended' })
    return false
  })

  const probesOf: Record<FaultKind, () => Probe[]> = {
    delays() {
      const delay = settings.delay ?? Math.min(USUAL_DELAY, Math.round((READ_SETTLE_MS + autoWait) / 2))
      if (settings.delay || autoWait >= READ_SETTLE_MS + 500) return delayProbes(holdable, delay, autoWait)
      const why = `autoWait is ${autoWait} ms, so no delay is both longer than a read waits and shorter than that; give --delay`
      if (holdable.length > 0) untried.push({ what: 'delays', why })
      return []
    },
    order: () => orderProbes(holdable),
    cpu() {
      const alone: Fault[] = [{ kind: 'cpu', amount: CPU_SLOWDOWN }]
      return [{ kind: 'cpu', together: alone, alone }]
    },
    writes: () => endpoints.filter(([first]) => first?.isWrite).flatMap(requests => writeProbes(requests, untried)),
  }
  return [faults.flatMap(kind => probesOf[kind]()), untried]
}
