import { WalletNonce } from '@/lib/accounts/schemas'
import { issueNonce } from '@/lib/accounts/wallets'
import { publicRoute } from '@/lib/api/route'

export const POST = publicRoute(
  { summary: 'Get a nonce for Sign-In with Ethereum', response: WalletNonce, status: 201 },
  ({ clientIp }) => issueNonce(clientIp),
)
