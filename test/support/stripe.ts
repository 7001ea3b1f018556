// A stand-in for Stripe's API. Its operations, parameter names and objects follow the SDK's types, which are
// generated from Stripe's OpenAPI spec. The shared payment token is in preview, and follows what mppx sends.
import { randomBytes } from 'node:crypto'
import Stripe from 'stripe'
import { startStandIn } from './stand-in'

const newId = (prefix: string) => `${prefix}_Aa${randomBytes(10).toString('hex')}`
const refusal = (status: number, type: string, more = {}) => ({ status, body: { error: { type, ...more } } })
const invalid = (code: string, param?: string) => refusal(400, 'invalid_request_error', { code, param })
const found = (body?: object) =>
  body ? { status: 200, body } : refusal(404, 'invalid_request_error', { code: 'resource_missing' })

const ITEM = 'line_items[0]'
const PRICE = `${ITEM}[price_data]`
const SESSION = {
  required: [
    'mode',
    'success_url',
    `${ITEM}[quantity]`,
    `${PRICE}[currency]`,
    `${PRICE}[unit_amount]`,
    `${PRICE}[product_data][name]`,
  ],
  optional:
    /^(cancel_url|adaptive_pricing\[enabled]|(metadata|payment_intent_data\[metadata])\[\w+]|.*\[product_data]\[description])$/,
}
const INTENT = {
  required: ['amount', 'currency'],
  optional:
    /^(confirm|shared_payment_granted_token|metadata\[\w+]|automatic_payment_methods\[(enabled|allow_redirects)])$/,
}

function problemIn(form: URLSearchParams, { required, optional }: typeof SESSION, amount: string) {
  const missing = required.find((name) => !form.get(name))
  const unknown = [...form.keys()].find((name) => !required.includes(name) && !optional.test(name))
  if (missing) return invalid('parameter_missing', missing)
  if (unknown) return invalid('parameter_unknown', unknown)
  if (!/^\d+$/.test(form.get(amount) ?? '')) return invalid('parameter_invalid_integer', amount)
  return Number(form.get(amount)) < 50 ? invalid('amount_too_small', amount) : undefined
}

const metadataIn = (form: URLSearchParams) =>
  Object.fromEntries(
    [...form].flatMap(([name, value]) => (name.startsWith('metadata[') ? [[name.slice(9, -1), value]] : [])),
  )

/** A token's name says how its card behaves: `spt_declined…`, `spt_action…`, `spt_slow…`, or else it pays. */
export async function startStripe() {
  const [sessions, intents, replies] = [new Map(), new Map(), new Map()]
  const state = { keys: new Set<string>(), sessions, intents, loseReplies: false }

  function createSession(form: URLSearchParams, key: string) {
    const problem = problemIn(form, SESSION, `${PRICE}[unit_amount]`)
    if (problem) return problem
    const id = newId('cs_test')
    sessions.set(id, {
      ...{ id, object: 'checkout.session', mode: form.get('mode'), livemode: key.includes('_live_') },
      ...{ status: 'open', payment_status: 'unpaid', payment_intent: null, customer_details: null },
      amount_total: Number(form.get(`${PRICE}[unit_amount]`)) * Number(form.get(`${ITEM}[quantity]`)),
      currency: form.get(`${PRICE}[currency]`),
      metadata: metadataIn(form),
      success_url: form.get('success_url'),
      url: `${server.url}/c/pay/${id}`,
    })
    return found(sessions.get(id))
  }

  function createIntent(form: URLSearchParams) {
    const token = form.get('shared_payment_granted_token') ?? ''
    const problem = problemIn(form, INTENT, 'amount')
    if (problem) return problem
    if (token.startsWith('spt_declined')) return refusal(402, 'card_error', { code: 'card_declined' })
    if ([...intents.values()].some((one) => one.token === token)) return invalid('resource_missing')
    const status = { action: 'requires_action', slow: 'processing' }[token.split('_')[1] as string] ?? 'succeeded'
    const id = newId('pi')
    intents.set(id, {
      ...{ id, object: 'payment_intent', token, metadata: metadataIn(form) },
      ...{ amount: Number(form.get('amount')), currency: form.get('currency') },
      status: form.get('confirm') === 'true' ? status : 'requires_confirmation',
    })
    return found(intents.get(id))
  }

  function read({ pathname, searchParams }: URL) {
    const [, kind, id] = /^\/v1\/(checkout\/sessions|payment_intents)\/(\w+)$/.exec(pathname) ?? []
    if (id !== 'search') return found((kind === 'payment_intents' ? intents : sessions).get(id))
    const [, name = '', value] = /^metadata\['(\w+)']:'(.+)'$/.exec(searchParams.get('query') ?? '') ?? []
    const data = [...intents.values()].filter((one) => one.metadata[name] === value)
    return value ? found({ object: 'search_result', data, has_more: false }) : invalid('parameter_missing', 'query')
  }

  function answer({ method, url, headers, body }: (typeof server.calls)[number]) {
    const key = headers.authorization?.replace(/^Bearer /, '') ?? ''
    if (!state.keys.has(key)) return refusal(401, 'invalid_request_error', { message: `Invalid API Key: ${key}` })
    if (method === 'GET') return read(new URL(url ?? '', server.url))
    if (headers['content-type'] !== 'application/x-www-form-urlencoded') return invalid('parameter_missing')
    const [sent, once] = [`${url} ${body}`, `${key} ${headers['idempotency-key'] ?? newId('none')}`]
    const earlier = replies.get(once)
    if (earlier) return earlier.sent === sent ? earlier.reply : refusal(400, 'idempotency_error')
    const create = { '/v1/checkout/sessions': createSession, '/v1/payment_intents': createIntent }[url as string]
    const reply = create?.(new URLSearchParams(String(body)), key) ?? found()
    replies.set(once, { sent, reply: structuredClone(reply) })
    return reply
  }

  const server = await startStandIn((call, response): unknown => {
    const { status, body } = answer(call)
    if (state.loseReplies) return void response.destroy()
    response.statusCode = status
    return body
  })

  return Object.assign(server, {
    state,
    /** The settings of a new account. */
    newAccount(mode = 'test') {
      const secretKey = newId(`sk_${mode}`)
      state.keys.add(secretKey)
      return { secretKey, webhookSecret: newId('whsec'), networkId: 'profile_test' }
    },
    /** The session behind a Checkout URL. */
    sessionAt: (url: string) => sessions.get(url.split('/').pop()),
    /** Does what a buyer does on Stripe's page. */
    pay: (session: object, email = 'buyer@example.com') =>
      Object.assign(session, {
        status: 'complete',
        payment_status: 'paid',
        payment_intent: newId('pi'),
        customer_details: { email },
      }),
  })
}

/** Sends an event as Stripe would, and gives the status of the reply. */
export async function sendEvent(url: string, secret: string, type: string, object: object, timestamp?: number) {
  const payload = JSON.stringify({ id: newId('evt'), object: 'event', type, data: { object } }, null, 2)
  const signature = Stripe.webhooks.generateTestHeaderString({ payload, secret, timestamp } as never)
  const headers = { 'stripe-signature': signature, 'content-type': 'application/json; charset=utf-8' }
  const response = await fetch(url, { method: 'POST', headers, body: payload })
  await response.text()
  return response.status
}
