// The 402 as a page, for a browser. components/checkout is its script.
import { NO_BODY } from '@/lib/gate/body'
import type { Address } from '@/lib/gate/match'
import { offer, plansFor } from '@/lib/gate/offer'
import { matchPlan, PLAN_SECONDS } from '@/lib/gate/passes/buy'
import type { GateReply, GateRequest } from '@/lib/gate/request'
import { type Option, openSale, type Sale } from '@/lib/gate/sale'
import { planOffer } from '@/lib/plans/service'
import type { Plan } from '@/lib/platform/generated/client'
import { randomHex } from '@/lib/platform/ids'
import { displayUsd, formatUsd, toTokenUnits } from '@/lib/platform/money'
import { chainIdOf, findChain } from '@/lib/rails/networks'
import { takesCards } from '@/lib/rails/stripe/settings'
import { CHECKOUT_HEADER, type Item, LOCATION_HEADER, TERMS_ID, type Terms, type Way } from './terms'

const ETHER = { name: 'Ether', symbol: 'ETH', decimals: 18 }
const THEME = `const dark = matchMedia('(prefers-color-scheme: dark)')
dark.onchange = () => { document.documentElement.className = dark.matches ? 'dark' : 'light' }
dark.onchange()`

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`)
}

function wayOf({ token: { network, symbol, decimals } }: Option): Way {
  const unlisted: Way['chain'] = {
    id: chainIdOf(network),
    name: network,
    nativeCurrency: ETHER,
    rpcUrls: { default: { http: [] } },
  }
  const { id, name, nativeCurrency, rpcUrls, blockExplorers } = findChain(network) ?? unlisted
  return { symbol, decimals, chain: { id, name, nativeCurrency, rpcUrls, blockExplorers } }
}

function planItem({ request, match, options }: Sale, plan: Plan): Item {
  return {
    priceUsd: formatUsd(plan.priceMicros),
    accepts: options.map(({ requirements, token }) => ({
      ...requirements,
      amount: toTokenUnits(plan.priceMicros, token.decimals).toString(),
      maxTimeoutSeconds: PLAN_SECONDS,
    })),
    plan: planOffer(plan, `${request.origin}/pay/${match.slug}`),
    byCard: takesCards(match.shop.project, plan.priceMicros),
  }
}

function plansOf(sale: Sale): Plan[] {
  const { plan, shop } = sale.match
  const covering = plansFor(sale)?.map(({ slug }) => slug)
  return plan ? [plan] : shop.plans.filter(({ slug }) => covering?.includes(slug))
}

function termsOf(sale: Sale): Terms {
  const { shop, slug, path, query, endpoint, plan } = sale.match
  const once = { priceUsd: formatUsd(sale.micros), accepts: sale.options.map((option) => option.requirements) }
  return {
    seller: shop.project.name,
    sandbox: shop.project.sandbox,
    base: `/pay/${slug}`,
    route: plan ? null : { path: `${path}${query && `?${query}`}`, description: endpoint.description },
    ways: sale.options.map(wayOf),
    items: [...(plan ? [] : [once]), ...plansOf(sale).map((one) => planItem(sale, one))],
  }
}

function html(sale: Sale, nonce: string): string {
  const terms = termsOf(sale)
  const files = `${terms.base}/-/checkout`
  const prices = [
    ...(terms.route ? [`One request: ${displayUsd(sale.micros)}`] : []),
    ...plansOf(sale).map(({ name, priceMicros }) => `${name}: ${displayUsd(priceMicros)}`),
  ]
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Pay ${escaped(terms.seller)}</title>
<link rel="icon" href="${files}/icon.svg">
<link rel="stylesheet" nonce="${nonce}" href="${files}/page.css">
<script nonce="${nonce}">${THEME}</script>
<script nonce="${nonce}" type="module" src="${files}/page.js"></script>
<script type="application/json" id="${TERMS_ID}">${JSON.stringify(terms).replaceAll('<', '\\u003c')}</script>
</head>
<body>
<div id="checkout"></div>
<noscript>
<h1>${escaped(terms.seller)}</h1>
<p>${escaped(terms.route?.description ?? '')}</p>
<ul>${prices.map((line) => `<li>${escaped(line)}</li>`).join('')}</ul>
<p>Turn on JavaScript to pay here, or call this address with an x402 or MPP client.</p>
</noscript>
</body>
</html>`
}

/** The offer with its payment headers, and a page for its body. */
export function checkoutPage(sale: Sale, reason?: string): GateReply {
  const { status, headers } = offer(sale, reason)
  const nonce = randomHex(16)
  // Not 'self' for scripts: sellers' replies come from this origin too.
  const policy = [
    `default-src 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'`,
    "connect-src 'self'; font-src 'self'; img-src 'self' data:",
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  ]
  const page = {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': policy.join('; '),
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'no-referrer',
  }
  return { status, headers: { ...headers, ...page }, body: html(sale, nonce) }
}

/** A plan's address, opened in a browser, offers the POST that buys it. */
export async function planPage(opened: GateRequest, address: Address): Promise<GateReply> {
  const request = { ...opened, method: 'POST' }
  return checkoutPage(await openSale({ request, match: await matchPlan(request, address), body: NO_BODY }))
}

/** A script cannot read a redirect, and the buyer has paid for it. So the page gets its target in a header. */
export function revealRedirect(request: GateRequest, reply: GateReply): void {
  const { location } = reply.headers
  if (!location || reply.status < 300 || reply.status > 399 || !request.headers[CHECKOUT_HEADER]) return
  reply.status = 200
  reply.headers[LOCATION_HEADER] = location
}
