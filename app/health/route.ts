import { checkHealth } from '@/lib/platform/health'

export const dynamic = 'force-dynamic'

export async function GET(): Promise<Response> {
  const { status, body } = await checkHealth()
  return Response.json(body, { status, headers: { 'cache-control': 'no-store' } })
}
