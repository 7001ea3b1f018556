import { Router } from '@/lib/gate/router'

interface Scoped {
  paths: string[]
}

const routers = new WeakMap<Scoped, Router<true>>()

/** Whether a plan or a pass covers a request's path, which is read as endpoints read it. */
export function covers(scoped: Scoped, path: string): boolean {
  let router = routers.get(scoped)
  if (!router) {
    router = new Router<true>()
    for (const pattern of scoped.paths) router.add(pattern, true)
    routers.set(scoped, router)
  }
  try {
    return router.find(path) !== undefined
  } catch {
    return false
  }
}
