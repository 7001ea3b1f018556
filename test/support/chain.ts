import { createWalletClient, encodeFunctionData, http, parseAbi, parseSignature, publicActions } from 'viem'
import { baseSepolia } from 'viem/chains'
import { USDC } from './buyer'

const TOKEN = parseAbi([
  'function transfer(address to, uint256 value) returns (bool)',
  'function transferWithAuthorization(address from, address to, uint256 value, uint256 validAfter, uint256 validBefore, bytes32 nonce, bytes signature)',
  'function cancelAuthorization(address authorizer, bytes32 nonce, uint8 v, bytes32 r, bytes32 s)',
])

/** The call that settles an x402 payment. */
export function settlingCall({ payload: { authorization: a, signature } }) {
  const args = [a.from, a.to, BigInt(a.value), BigInt(a.validAfter), BigInt(a.validBefore), a.nonce, signature]
  return encodeFunctionData({ abi: TOKEN, functionName: 'transferWithAuthorization', args })
}

/** What a funded wallet can do on the sandbox chain by itself. */
export function walletAt(baseUrl, account) {
  const transport = http(`${baseUrl}/api/sandbox/rpc`)
  const client = createWalletClient({ account, chain: baseSepolia, transport }).extend(publicActions)
  const call = (functionName, args) => client.writeContract({ address: USDC, abi: TOKEN, functionName, args })
  return {
    client,
    transfer: (to, units) => call('transfer', [to, units]),
    submit: (payment) => client.sendTransaction({ to: USDC, data: settlingCall(payment) }),
    async deploy({ abi, code }, args = []) {
      const hash = await client.deployContract({ abi, bytecode: code, args })
      return (await client.getTransactionReceipt({ hash })).contractAddress
    },
    async cancel({ payload: { authorization } }) {
      const message = { authorizer: account.address, nonce: authorization.nonce }
      const signature = await account.signTypedData({
        domain: { name: 'USDC', version: '2', chainId: 84532, verifyingContract: USDC },
        types: {
          CancelAuthorization: [
            { name: 'authorizer', type: 'address' },
            { name: 'nonce', type: 'bytes32' },
          ],
        },
        primaryType: 'CancelAuthorization',
        message,
      })
      const { v, r, s } = parseSignature(signature)
      return call('cancelAuthorization', [message.authorizer, message.nonce, Number(v), r, s])
    },
  }
}
