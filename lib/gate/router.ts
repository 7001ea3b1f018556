import { readPattern, readSegment, UnsafePath } from '@/lib/endpoints/paths'

interface Node<T> {
  children: Map<string, Node<T>>
  exact: T[]
  wildcard: T[]
}

export interface Found<T> {
  /** Everything at the most specific path that matches. They differ in their methods. */
  values: T[]
  /** What the `*` matched, as the buyer spelled it. Empty, or it starts with a slash. */
  tail: string
}

function emptyNode<T>(): Node<T> {
  return { children: new Map(), exact: [], wildcard: [] }
}

/** What follows the segments that hold the first `depth` names. */
function tailAfter(depth: number, segments: string[], readings: string[][]): string {
  let used = 0
  let names = 0
  while (names < depth) names += readings[used++]?.length ?? depth
  if (names > depth) throw new UnsafePath('The path has an encoded slash in the part that names the endpoint.')
  return used === segments.length ? '' : `/${segments.slice(used).join('/')}`
}

/** A tree of paths, so that matching takes as long for ten thousand as for ten. */
export class Router<T> {
  private readonly root = emptyNode<T>()

  add(path: string, value: T): void {
    const { names, wildcard } = readPattern(path)
    let node = this.root
    for (const name of names) {
      const child = node.children.get(name) ?? emptyNode<T>()
      node.children.set(name, child)
      node = child
    }
    node[wildcard ? 'wildcard' : 'exact'].push(value)
  }

  /** `path` is not decoded, and is empty or starts with a slash. Throws `UnsafePath`. */
  find(path: string): Found<T> | undefined {
    const segments = path.split('/').slice(1)
    const readings = segments.map(readSegment)
    const names = readings.flat()
    let nearest: { values: T[]; depth: number } | undefined
    let node: Node<T> | undefined = this.root
    for (let depth = 0; node; depth++) {
      if (node.wildcard.length > 0) nearest = { values: node.wildcard, depth }
      const name = names[depth]
      if (name === undefined && node.exact.length > 0) return { values: node.exact, tail: '' }
      node = name === undefined ? undefined : node.children.get(name)
    }
    return nearest && { values: nearest.values, tail: tailAfter(nearest.depth, segments, readings) }
  }
}
