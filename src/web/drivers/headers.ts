// Headers between the protocols' lists and the web layer's record, in which a repeated header has a line for each value.

export function headerRecord(headers: { name: string; value: string }[] = []): Record<string, string> {
  const record = new Map<string, string>()
  for (const { name, value } of headers) {
    const earlier = record.get(name.toLowerCase())
    // Over BiDi, Chrome lists a request's header once for each of two sources.
    record.set(name.toLowerCase(), earlier === undefined || earlier === value ? value : `${earlier}\n${value}`)
  }
  return Object.fromEntries(record)
}

export function headerList(headers: Record<string, string>): { name: string; value: string }[] {
  return Object.entries(headers).flatMap(([name, lines]) => lines.split('\n').map(value => ({ name, value })))
}

export const lowerCased = (headers: Record<string, string>): Record<string, string> => headerRecord(headerList(headers))

/** The id of one hop of a request. A redirect keeps the protocol's own id. */
export const hopId = (id: string, method: string, url: string): string => `${id} ${method} ${url.split('#')[0]}`
