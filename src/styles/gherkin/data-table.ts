import { RunthroughError } from '../../kernel/public.js'

/** A step's table, as the parser returns it. */
export interface GherkinTable {
  rows: readonly { cells: readonly { value: string }[] }[]
}

/** Reads a step's table by rows or by column names. */
export class DataTableArgument {
  rawData: string[][]

  constructor(table: GherkinTable) {
    this.rawData = table.rows.map(row => row.cells.map(cell => cell.value))
  }

  /** Every row. */
  raw(): string[][] {
    return this.rawData.map(row => [...row])
  }

  /** Every row but the first. */
  rows(): string[][] {
    return this.raw().slice(1)
  }

  /** An object for each row, with the first row as its keys. */
  hashes(): Record<string, string>[] {
    const [keys = [], ...rows] = this.rawData
    return rows.map(row => Object.fromEntries(row.map((value, column) => [keys[column], value])))
  }

  /** One object, with the first column as its keys and the second as its values. */
  rowsHash(): Record<string, string> {
    if (this.rawData.every(row => row.length === 2)) return Object.fromEntries(this.rawData)
    throw new RunthroughError(`rowsHash() needs a table of two columns, but this one has ${this.rawData[0]?.length}.`, {
      code: 'GHERKIN_TABLE',
      hint: 'Use hashes() for a table with a header row, or raw() for any table.',
    })
  }

  /** Swaps rows and columns, in place. */
  transpose(): this {
    const rows = this.rawData
    this.rawData = (rows[0] ?? []).map((_, column) => rows.map(row => row[column] ?? ''))
    return this
  }
}
