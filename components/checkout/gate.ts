// The page's requests to the gate.
import { CHECKOUT_HEADER, type Item, type Terms } from '@/lib/gate/checkout/terms'

export type Failure = { code?: string; message: string }

/** Without cookies: the page shares its origin with the dashboard. */
export function ask(url: string, method = 'GET', headers: Record<string, string> = {}): Promise<Response> {
  const init = { method, headers: { ...headers, [CHECKOUT_HEADER]: '1' } }
  return fetch(url, { ...init, credentials: 'omit', cache: 'no-store', redirect: 'error' }).catch(() => {
    throw new Error('The server did not answer.')
  })
}

/** The gate marks all that it passes on, so a seller's API cannot pose as the gate. */
export function isFromSeller(response: Response): boolean {
  return response.headers.get('content-security-policy')?.includes('sandbox') ?? false
}

export async function failureIn(response: Response): Promise<Failure> {
  if (isFromSeller(response)) {
    const said = (await response.text().catch(() => '')).trim().slice(0, 300)
    return { message: `The seller's API answered with error ${response.status}${said ? `: ${said}` : '.'}` }
  }
  const body = await response.json().catch(() => ({}))
  const message = body.detail ?? body.error?.message ?? `The server answered ${response.status}.`
  return { code: body.code ?? body.error?.code, message }
}

/** The `data` of one of the gate's own routes. */
export async function askFor<T>(url: string, method = 'GET'): Promise<T> {
  const response = await ask(url, method)
  if (!response.ok) throw new Error((await failureIn(response)).message)
  return (await response.json()).data
}

export function urlOf({ base, route }: Terms, item?: Item): string {
  return item?.plan ? `${base}/-/plans/${item.plan.slug}` : base + route?.path
}
