import { jwks } from '@/lib/passes/tokens'

export const dynamic = 'force-dynamic'

export function GET(): Response {
  return Response.json(jwks(), {
    headers: { 'cache-control': 'public, max-age=300', 'access-control-allow-origin': '*' },
  })
}
