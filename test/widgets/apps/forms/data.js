export const COUNTRIES = ['Austria', 'France', 'Guinea-Bissau', 'Spain', 'Sweden']
/** The option that every list has turned off. */
export const OFF = 'Sweden'
export const ROOMS = Array.from({ length: 300 }, (_, index) => `Room ${index + 1}`)

/** Answers as a server would: late, and only to a query. */
export function search(query) {
  const found = query ? COUNTRIES.filter(name => name.toLowerCase().includes(query.toLowerCase())) : []
  return new Promise(resolve => setTimeout(resolve, 150, found))
}
