// What a browser sees when Stripe sends it back. It has no script, and loads nothing.
import type { GateReply } from '@/lib/gate/request'
import type { PassState } from '@/lib/passes/schemas'
import type { AppError } from '@/lib/platform/errors'

const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'cache-control': 'private, no-store',
  'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'",
  // The address is as good as the token.
  'referrer-policy': 'no-referrer',
  'x-robots-tag': 'noindex',
}

const STYLE = `:root{color-scheme:light dark;font:15px/1.5 system-ui,sans-serif}
main{max-width:36rem;margin:12vh auto;padding:0 1rem;overflow-wrap:anywhere}
h1{font-size:1.5rem;margin:0 0 .5rem}h2{font-size:1rem;margin:1.5rem 0 .25rem}header{opacity:.7}
pre{margin:0;padding:.75rem;border:1px solid #8885;border-radius:.5rem;background:#8881;font-size:.8rem;white-space:pre-wrap;word-break:break-all;user-select:all}`

function safe(text: string): string {
  return text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`)
}

function page(status: number, seller: string, title: string, html: string): GateReply {
  const body = `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>${title} · ${safe(seller)}</title><style>${STYLE}</style>
<main><header>${safe(seller)}</header><h1>${title}</h1>${html}</main></html>`
  return { status, headers: { ...HEADERS }, body }
}

export function tokenPage(seller: string, pass: PassState & { token: string }, base: string): GateReply {
  const { name, token, paths, callsRemaining, expiresAt } = pass
  const facts = [
    `${name} covers ${paths.join(', ')} under ${base}.`,
    callsRemaining !== null && `Calls left: ${callsRemaining.toLocaleString('en')}.`,
    expiresAt && `It ends on ${new Date(expiresAt).toUTCString()}.`,
  ]
  const html = `<p>${safe(facts.filter(Boolean).join(' '))}</p><h2>Your token</h2><pre>${safe(token)}</pre>
<p>Copy it now: this page shows it for one hour. Send it with each request, as <code>Authorization: Bearer &lt;token&gt;</code>.</p>`
  return page(200, seller, 'Payment received', html)
}

export function problemPage(seller: string, { status, message, details }: AppError): GateReply {
  return page(status, seller, 'No token to show', `<p>${safe(`${message} ${details.suggestedAction ?? ''}`)}</p>`)
}
