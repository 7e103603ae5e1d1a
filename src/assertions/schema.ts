import { createRequire } from 'node:module'
import type { Ajv, Options } from 'ajv'
import { AssertionFailure, isPlainObject, RunthroughError, toError, warn } from '../kernel/public.js'
import { formatValue } from './format.js'

const require = createRequire(import.meta.url)

interface Issue {
  message: string
  path?: readonly (PropertyKey | { key: PropertyKey })[]
}

/** The ways in which schema libraries are called. */
interface LibrarySchema {
  '~standard'?: { validate(value: unknown): { issues?: Issue[] } | Promise<{ issues?: Issue[] }> }
  /** Zod before 3.24. */
  safeParse?(value: unknown): { error?: { issues: Issue[] } }
  /** Joi. */
  $_root?: unknown
  validate?(value: unknown, options: object): { error?: { details: Issue[] } }
}

function invalid(message: string, cause?: unknown): RunthroughError {
  const hint = 'Pass a JSON Schema, a Zod or Joi schema, or any other Standard Schema.'
  return new RunthroughError(message, { code: 'SCHEMA_INVALID', hint, cause })
}

export function isLibrarySchema(schema: unknown): schema is LibrarySchema {
  const { '~standard': standard, safeParse, $_root } = (schema ?? {}) as LibrarySchema
  return Boolean(standard || safeParse || $_root)
}

export async function libraryProblems(data: unknown, schema: LibrarySchema): Promise<string[]> {
  let issues: Issue[] | undefined
  if (schema.$_root) issues = schema.validate?.(data, { abortEarly: false }).error?.details
  else if (schema['~standard']) issues = (await schema['~standard'].validate(data)).issues
  else issues = schema.safeParse?.(data).error?.issues
  return (issues ?? []).map(({ message, path = [] }) => {
    const where = path.map(part => String(typeof part === 'object' ? part.key : part)).join('.')
    return where ? `${where}: ${message}` : message
  })
}

/** Validates by the draft that `$schema` names, or else by draft 7. */
export function jsonSchemaProblems(data: unknown, schema: unknown, options: Options = {}): string[] {
  if (!isPlainObject(schema)) throw invalid(`${formatValue(schema)} is not a schema.`)
  const { $schema = '', ...rules } = schema
  const draft = /2019|2020/.exec(String($schema))?.[0]
  const Validator = require(draft ? `ajv/dist/${draft}.js` : 'ajv') as typeof Ajv
  const ajv = new Validator({
    allErrors: true,
    strict: false,
    // A misspelt keyword checks nothing, so it is named.
    strictSchema: 'log',
    logger: { log() {}, error() {}, warn: text => warn(`JSON Schema: ${String(text).replace('strict mode: ', '')}`) },
    ...options,
  })
  ;(require('ajv-formats') as (ajv: Ajv) => void)(ajv)
  // Draft 4 has `id` where later drafts have `$id`, and ajv refuses it.
  ajv.removeKeyword('id').addKeyword('id')

  if (!Object.keys(rules).some(key => key !== 'id' && ajv.RULES.keywords[key])) {
    throw invalid(`${formatValue(schema)} has no JSON Schema keyword, so it would accept anything.`)
  }
  let validate: ReturnType<Ajv['compile']>
  try {
    // An async schema would answer with a promise, which is always truthy.
    validate = ajv.compile({ ...rules, $async: false })
  } catch (cause) {
    throw invalid(`The JSON Schema cannot be used: ${toError(cause).message}`, cause)
  }
  if (validate(data)) return []
  return (validate.errors ?? []).map(({ instancePath, message, params }) => {
    const extra = params.additionalProperty ?? params.allowedValues
    return `data${instancePath} ${message}${extra === undefined ? '' : `: ${formatValue(extra)}`}`
  })
}

/** Fails with every problem that a schema found, if there is one. */
export function assertNoProblems(subject: string, data: unknown, problems: string[], message = ''): void {
  if (problems.length === 0) return
  const listed = problems.slice(0, 10).join('; ') + (problems.length > 10 ? `; and ${problems.length - 10} more` : '')
  throw new AssertionFailure(`${message && `${message}: `}expected ${subject} to match the schema, but ${listed}`, {
    details: [{ title: 'Found', lines: [formatValue(data, 1000)] }],
  })
}
