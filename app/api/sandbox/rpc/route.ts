import { z } from 'zod'
import { publicRoute } from '@/lib/api/route'
import { relayRpc } from '@/lib/sandbox/client'
import { RpcRequest } from '@/lib/sandbox/schemas'

export const POST = publicRoute(
  {
    summary: "Call the sandbox chain's JSON-RPC",
    body: RpcRequest,
    response: z.unknown(),
    replyType: 'application/json',
  },
  async ({ body, clientIp }) => Response.json(await relayRpc(body, clientIp)),
)
