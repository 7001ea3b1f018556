import { type Node, type ParseError, parseTree } from 'jsonc-parser'
import type { PriceRule } from '@/lib/endpoints/schemas'
import { AppError } from '@/lib/platform/errors'
import type { Body } from './body'

/** The parts of a request that a price can hang on. `headers` are those that the upstream will get. */
export interface Priced {
  query: string
  headers: Record<string, string | string[] | undefined>
  body: Body
}

type Scalar = PriceRule['equals']

// The upstream reads the request with its own parser. Wherever parsers could disagree on a priced
// field, the request is refused, since either reading might be the dear one.
function unclear({ name }: PriceRule, problem: string): AppError {
  return new AppError('BAD_REQUEST', `"${name}" sets the price, so ${problem}.`, { field: name })
}

function fold(text: string): string {
  return text.normalize('NFKC').toUpperCase().toLowerCase()
}

/** Equal for names that some framework takes as the same: `maxTokens`, `MAX_TOKENS`, `max.tokens[]`. */
function looseName(name: string): string {
  return fold(name)
    .replace(/[[\0].*/s, '')
    .replace(/[^\p{L}\p{N}]/gu, '')
}

const SWITCHES: Record<string, string> = { true: '1', yes: '1', on: '1', false: '0', no: '0', off: '0' }

function looseValue(value: Scalar): string {
  const text = fold(String(value))
    .replace(/\0.*/s, '')
    .replace(/[\s"'\p{C}]/gu, '')
  if (Object.hasOwn(SWITCHES, text)) return SWITCHES[text] as string
  return text !== '' && Number.isFinite(Number(text)) ? String(Number(text)) : text
}

function theOnly<T>(rule: PriceRule, name: string, entries: [string, T][]): T | undefined {
  const loose = looseName(name)
  const [first, second] = entries.filter(
    ([other]) => looseName(other) === loose && (other === name || !name.includes('[')),
  )
  if (second) throw unclear(rule, 'it can be given only once')
  if (first && first[0] !== name) throw unclear(rule, 'it must be spelled exactly so')
  return first?.[1]
}

function inQuery(rule: PriceRule, query: string): string | undefined {
  const value = theOnly(rule, rule.name, [...new URLSearchParams(query)])
  if (value === String(rule.equals) && !query.includes(';')) return value
  // Some servers also split at semicolons, take commas for a list, or decode twice.
  const lax = theOnly(rule, rule.name, [...new URLSearchParams(query.replaceAll(';', '&').replace(/%(25)+/g, '%'))])
  const hidden = value === undefined ? lax !== undefined : lax !== value || lax.includes(',')
  const dear = lax?.split(',').some((item) => looseValue(item) === looseValue(rule.equals))
  if (hidden && dear) throw unclear(rule, 'it must stand alone and be encoded once')
  return value
}

function inHeaders(rule: PriceRule, headers: Priced['headers']): string | undefined {
  const value = theOnly(rule, rule.name.toLowerCase(), Object.entries(headers))?.toString()
  // Node joins the values of a repeated header with commas.
  if (value?.includes(',') && value !== rule.equals) throw unclear(rule, 'it can be given only once')
  return value
}

function readJson(rule: PriceRule, { body, headers }: Priced): Node | undefined {
  if (body.size === 0) return undefined
  if (!body.bytes) throw new AppError('PAYLOAD_TOO_LARGE', 'A JSON body that sets the price is at most 1 MB.')
  const type = String(headers['content-type'] ?? '')
  const plain =
    /^application\/([\w.-]+\+)?json\s*(;\s*charset="?utf-8"?\s*)?$/i.test(type) && !headers['content-encoding']
  const errors: ParseError[] = []
  let tree: Node | undefined
  try {
    tree = plain ? parseTree(body.bytes.toString('utf8'), errors, { disallowComments: true }) : undefined
  } catch {
    // Nested deeper than the stack.
  }
  if (!tree || errors.length > 0) throw unclear(rule, 'the body must be uncompressed application/json in UTF-8')
  return tree
}

function inJson(rule: PriceRule, root: Node | undefined): Scalar | undefined {
  let node = root
  for (const name of rule.name.split('.')) {
    if (!node || node.type === 'null') return undefined
    if (node.type !== 'object') throw unclear(rule, 'it must stand in a JSON object')
    const properties = (node.children ?? []).map(({ children = [] }): [string, Node?] => [
      children[0]?.value,
      children[1],
    ])
    node = theOnly(rule, name, properties as [string, Node][])
  }
  if (node?.type === 'object' || node?.type === 'array') throw unclear(rule, 'it must be a single value')
  return node?.value ?? undefined
}

/** The price of the first rule that matches, or else the endpoint's own. */
export function priceOf(base: bigint, rules: PriceRule[], request: Priced): bigint {
  const jsonRule = rules.find((rule) => rule.in === 'json')
  const json = jsonRule && readJson(jsonRule, request)
  const values = rules.map((rule) => {
    if (rule.in === 'json') return inJson(rule, json)
    return rule.in === 'query' ? inQuery(rule, request.query) : inHeaders(rule, request.headers)
  })
  const matches = rules.map(
    (rule, index) => values[index] !== undefined && String(values[index]) === String(rule.equals),
  )
  for (const [index, rule] of rules.entries()) {
    if (matches[index]) return BigInt(rule.priceMicros)
    const value = values[index]
    const namedElsewhere = rules.some((other, at) => matches[at] && other.in === rule.in && other.name === rule.name)
    if (value !== undefined && !namedElsewhere && looseValue(value) === looseValue(rule.equals)) {
      throw unclear(rule, `its value must be spelled exactly ${JSON.stringify(rule.equals)}`)
    }
  }
  return base
}
