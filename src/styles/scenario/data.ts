import { inspect, types } from 'node:util'
import { invalidArgument, MASK, maskSecrets, type PlainObject, Secret, shortHash } from '../../kernel/public.js'
import { type DeclareScenario, type Mode, scenarioDeclarer, type Variant } from './declare.js'

/** One row of a `DataTable`. */
export interface DataRow<Row> {
  data: Row
  skip: boolean
}

/** Rows with named columns, for `Data()`. */
export class DataTable<Column extends string = string> {
  /** The rows that were added. */
  readonly rows: DataRow<Record<Column, unknown>>[] = []

  constructor(readonly array: readonly Column[]) {}

  /** Adds a row, with a value for each column. */
  add(values: readonly unknown[]): void {
    this.#add(values, false)
  }

  /** Adds a row whose test is skipped. */
  xadd(values: readonly unknown[]): void {
    this.#add(values, true)
  }

  /** The rows for which `keep` returns true, for `Data()`. */
  filter(keep: (row: Record<Column, unknown>) => unknown): DataRow<Record<Column, unknown>>[] {
    return this.rows.filter(({ data }) => keep(data))
  }

  #add(values: readonly unknown[], skip: boolean): void {
    if (values.length !== this.array.length) {
      const message = `A row has ${values.length} values, but the table has ${this.array.length} columns: ${this.array.join(', ')}.`
      throw invalidArgument(message)
    }
    const entries = this.array.map((column, index) => [column, values[index]])
    const data: Record<Column, unknown> = Object.fromEntries(entries)
    Object.defineProperty(data, 'toString', { value: () => JSON.stringify(data), writable: true, configurable: true })
    this.rows.push({ data, skip })
  }
}

/** What `Data()` takes. */
export type Rows<Row> = Iterable<Row | DataRow<Row>> | { rows: DataRow<Row>[] }

/** An array, a table, or a function or generator that returns the rows. */
export type DataSource<Row> = Rows<Row> | (() => Rows<Row>)

/** What `Data()` returns. */
export interface DataScenarios<Row> {
  /** Declares one test for each row, which it receives as `current`. */
  Scenario: DeclareScenario<{ current: Row }>
  only: { Scenario: DeclareScenario<{ current: Row }> }
}

/** Declares a scenario for each row. The scenario receives its row as `current`. */
export function Data<Row>(source: DataSource<Row>): DataScenarios<Row> {
  return scenariosFor(source, 'run', 'only')
}

/** As `Data`, with every row skipped. */
export function xData<Row>(source: DataSource<Row>): DataScenarios<Row> {
  return scenariosFor(source, 'skip', 'skip')
}

function scenariosFor<Row>(source: DataSource<Row>, mode: Mode, only: Mode): DataScenarios<Row> {
  const rows = rowsOf(source)
  const data = rows.map(row => row.data)
  // A row is identified by its index, as its values may be generated anew on each load.
  const variants = (): Variant[] => {
    const titles = data.map(titleOf)
    const digests = titles.map(title => shortHash(maskSecrets(title), 10))
    return rows.map(({ data: current, skip }, index) => ({
      titleSuffix: ` | ${titles[index]}`,
      keySuffix: ` | row ${index}`,
      inject: { current },
      options: { data },
      row: { index, digests },
      skip,
    }))
  }
  return { Scenario: scenarioDeclarer(mode, variants), only: { Scenario: scenarioDeclarer(only, variants) } }
}

function rowsOf<Row>(source: DataSource<Row>): DataRow<Row>[] {
  const given: unknown = typeof source === 'function' ? source() : source
  const rows = given instanceof DataTable ? given.rows : given
  if (typeof rows !== 'object' || rows === null || !(Symbol.iterator in rows)) {
    throw invalidArgument(
      `Data() takes an array, a DataTable, a generator or a function that returns rows, but got ${inspect(given, { depth: 0 })}.`,
      types.isPromise(given) ? 'Await the rows first, with top-level await.' : undefined,
    )
  }
  return [...(rows as Iterable<unknown>)].map(row =>
    isRow(row, typeof source === 'function') ? row : { data: row, skip: false },
  ) as DataRow<Row>[]
}

/** A function may return its rows as `{ data }`, with no `skip`. */
function isRow(row: unknown, fromFunction: boolean): boolean {
  if (typeof row !== 'object' || row === null || !Object.hasOwn(row, 'data')) return false
  return Object.hasOwn(row, 'skip') || (fromFunction && Object.keys(row).length === 1)
}

function titleOf(row: unknown): string {
  if (row instanceof Secret) return MASK
  try {
    if (typeof row !== 'object') return `{${JSON.stringify(row)}}`
    const hasToString =
      Object.prototype.toString.call(row) === '[object Object]' && (row as PlainObject).toString !== undefined
    return hasToString && String(row) !== '[object Object]' ? String(row) : JSON.stringify(row)
  } catch {
    // Cycles and big integers have no JSON.
    return inspect(row, { breakLength: Number.POSITIVE_INFINITY })
  }
}
