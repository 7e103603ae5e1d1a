type Method = (...args: unknown[]) => unknown

/**
 * A proxy for whatever `resolve` returns at the moment of each use. A method taken from it
 * resolves again on each call, so `const { print } = output` serves every kernel.
 */
export function facade<T extends object>(resolve: () => T, shape: object = {}): T {
  const methods = new Map<PropertyKey, Method>()
  return new Proxy(shape, {
    get(_, key) {
      const target = resolve()
      const value: unknown = Reflect.get(target, key)
      // Own functions are handed out as they are. That includes a plugin's replacement for a method,
      // which may call the original that it saved.
      if (typeof value !== 'function' || key === 'constructor' || Object.hasOwn(target, key)) return value
      if (!methods.has(key)) {
        methods.set(key, (...args) => {
          const current = resolve()
          return Reflect.apply(Reflect.get(Object.getPrototypeOf(current), key) as Method, current, args)
        })
      }
      return methods.get(key)
    },
    ...forwardTo(resolve),
  }) as T
}

/** Proxy traps that pass everything but reads on to the object that `resolve` returns. */
export function forwardTo(resolve: () => object): ProxyHandler<object> {
  return {
    set: (_, key, value) => Reflect.set(resolve(), key, value),
    has: (_, key) => Reflect.has(resolve(), key),
    deleteProperty: (_, key) => Reflect.deleteProperty(resolve(), key),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(resolve(), key, descriptor),
    ownKeys: () => Reflect.ownKeys(resolve()),
    getPrototypeOf: () => Reflect.getPrototypeOf(resolve()),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Reflect.getOwnPropertyDescriptor(resolve(), key)
      return descriptor && { ...descriptor, configurable: true }
    },
  }
}
