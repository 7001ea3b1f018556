import { publicRoute } from '@/lib/api/route'
import { requestFunds } from '@/lib/sandbox/client'
import { FaucetRequest, Funding } from '@/lib/sandbox/schemas'

export const POST = publicRoute(
  { summary: 'Give a wallet sandbox money', body: FaucetRequest, response: Funding },
  ({ body, clientIp }) => requestFunds(body.address, clientIp),
)
