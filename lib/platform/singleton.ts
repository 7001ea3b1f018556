const store = globalThis as unknown as Record<symbol, unknown>

/** One value for the process. Next bundles `lib/` once for middleware and again for routes, so module state is not. */
export function singleton<T>(name: string, create: () => T): () => T {
  const key = Symbol.for(`farebox.${name}`)
  return () => {
    store[key] ??= create()
    return store[key] as T
  }
}

/** Makes the next use build the value anew. */
export function forgetSingleton(name: string): void {
  delete store[Symbol.for(`farebox.${name}`)]
}
