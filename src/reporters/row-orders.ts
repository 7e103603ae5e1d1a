// Shards divide the rows of `Data()` by index. If they load them in different orders, some rows never run.
import { shortHash, type Test } from '../kernel/public.js'
import type { ReportStart } from './types.js'

export function rowOrdersOf(tests: Test[]): Record<string, string> {
  const orders: Record<string, string> = {}
  for (const [digests, { parent, key }] of new Map(tests.map(test => [test.row?.digests, test]))) {
    if (!digests) continue
    const scenario = [parent.uid, key.replace(/\d+$/, ''), digests.toSorted()]
    orders[shortHash(JSON.stringify(scenario), 16)] = shortHash(digests.join(), 16)
  }
  return orders
}

export function rowOrdersDiffer(shards: ReportStart[]): boolean {
  const entries = shards.flatMap(({ rowOrders }) => Object.entries(rowOrders ?? {}))
  const last = new Map(entries)
  return entries.some(([scenario, order]) => last.get(scenario) !== order)
}
