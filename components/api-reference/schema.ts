/** The part of JSON Schema that the reference shows. */
export type Schema = {
  $ref?: string
  type?: string | string[]
  format?: string
  description?: string
  default?: unknown
  example?: unknown
  examples?: unknown[]
  const?: unknown
  enum?: unknown[]
  minimum?: number
  maximum?: number
  maxLength?: number
  maxItems?: number
  items?: Schema
  properties?: Record<string, Schema>
  required?: string[]
  anyOf?: Schema[]
  oneOf?: Schema[]
}

export type Field = {
  name: string
  type: string
  required: boolean
  description?: string
  notes: string[]
  fields: Field[]
}

const variantsOf = (schema: Schema): Schema[] => (schema.anyOf ?? schema.oneOf)?.flatMap(variantsOf) ?? [schema]

function typeOf(schema: Schema): string {
  const names = variantsOf(schema).flatMap(({ type = 'any', items, format }) => {
    if (type === 'array' && items) return `array of ${typeOf(items)}`
    return format === 'date-time' ? 'timestamp' : type
  })
  return [...new Set(names)].join(' or ')
}

function notesOf(schema: Schema): string[] {
  const main = { ...variantsOf(schema)[0], ...schema }
  const choices = main.enum ?? main.items?.enum
  const { minimum, maximum, maxLength, maxItems } = main
  // Every integer is bounded by the largest safe one, which tells a reader nothing.
  const bounded = minimum !== undefined && maximum !== undefined && maximum < Number.MAX_SAFE_INTEGER
  return [
    choices && `${main.enum ? 'One' : 'Any'} of ${choices.join(', ')}.`,
    main.const !== undefined && `Always ${JSON.stringify(main.const)}.`,
    bounded && `From ${minimum} to ${maximum}.`,
    maxLength && `At most ${maxLength} characters.`,
    maxItems && `At most ${maxItems} items.`,
    main.default !== undefined && `Default: ${JSON.stringify(main.default)}.`,
  ].filter((note) => typeof note === 'string')
}

export function fieldOf(name: string, schema: Schema, required: boolean): Field {
  const description = schema.description ?? variantsOf(schema)[0]?.description
  return { name, required, description, type: typeOf(schema), notes: notesOf(schema), fields: fieldsOf(schema) }
}

/** The fields of an object, or of the objects in an array. */
export function fieldsOf(schema: Schema): Field[] {
  const fields = variantsOf(schema).flatMap(({ items, properties = {}, required = [] }) =>
    items
      ? fieldsOf(items)
      : Object.entries(properties).map(([name, part]) => fieldOf(name, part, required.includes(name))),
  )
  return fields.filter(({ name }, index) => fields.findIndex((field) => field.name === name) === index)
}

/** For fields that many operations share, where the document gives no example. */
const SAMPLES: Record<string, string> = {
  name: 'Weather',
  path: '/weather',
  upstreamUrl: 'https://api.example.com/weather',
  priceUsd: '0.001',
  url: 'https://example.com/webhooks',
  email: 'you@example.com',
}

/** A value to start from: the schema's own example, or else its required fields with placeholders. */
export function exampleOf(schema: Schema, name = 'value'): unknown {
  const main = { ...variantsOf(schema)[0], ...schema }
  const given = main.examples?.[0] ?? main.example ?? main.default ?? main.const ?? main.enum?.[0]
  if (given !== undefined) return given
  if (main.properties) {
    const all = Object.entries(main.properties)
    const shown = main.required?.length ? all.filter(([field]) => main.required?.includes(field)) : all.slice(0, 1)
    return Object.fromEntries(shown.map(([field, part]) => [field, exampleOf(part, field)]))
  }
  if (main.format === 'date-time') return `${new Date().toISOString().slice(0, 10)}T00:00:00Z`
  if (main.items) return [exampleOf(main.items, name)]
  if (main.type === 'boolean') return true
  return main.type === 'integer' ? Math.max(main.minimum ?? 1, 0) : (SAMPLES[name] ?? `<${name}>`)
}
