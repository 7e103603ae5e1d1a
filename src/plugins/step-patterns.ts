/** A step's name, a prefix such as `wait*`, or a regular expression. */
export type StepPattern = string | RegExp

export function matchesStep(name: string, pattern: StepPattern): boolean {
  if (typeof pattern !== 'string') return name.search(pattern) >= 0
  return pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern
}
