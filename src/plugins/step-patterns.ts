/** A step's name, a start of names such as `wait*`, or a pattern. */
export type StepPattern = string | RegExp

export function matchesStep(name: string, pattern: StepPattern): boolean {
  if (typeof pattern !== 'string') return name.search(pattern) >= 0
  return pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern
}
