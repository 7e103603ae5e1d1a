/**
 * Prepares a value to be the whole export of one of CodeceptJS's `lib/*` modules. `require` returns the value itself in
 * version 3 and `{ default }` in version 4, so it also gets a `default`, and the members that the module had.
 */
export function asModule<T extends object, Members extends object = object>(value: T, members?: Members): T & Members {
  for (const [name, member] of Object.entries({ ...members, default: value })) {
    if (Object.hasOwn(value, name)) continue
    Object.defineProperty(value, name, {
      configurable: true,
      // A subclass must not inherit these, or an importer would take its base for its default export.
      get() {
        return this === value ? member : undefined
      },
      set(own: unknown) {
        Object.defineProperty(this, name, { value: own, configurable: true, enumerable: true, writable: true })
      },
    })
  }
  return value as T & Members
}
