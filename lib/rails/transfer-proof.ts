// Whose a transfer is. Its hash is public, so showing that proves nothing.
import {
  type Address,
  BaseError,
  getAddress,
  type Hex,
  hashMessage,
  isHex,
  type PublicClient,
  parseAbi,
  recoverAddress,
  stringToHex,
} from 'viem'
import { MAX_SIGNATURE_BYTES, UnreadablePayment } from '@/lib/protocols/authorization'
import type { Credential } from '@/lib/protocols/mpp'

const WALLET_ABI = parseAbi(['function isValidSignature(bytes32 digest, bytes signature) view returns (bytes4)'])
const VALID_SIGNATURE = '0x1626ba7e'
/** Each costs two RPC calls. */
const MAX_CONTRACT_SENDERS = 8

export interface Proof {
  challengeId: string
  hash: Hex
  signature?: Hex
}

export function signatureIn({ signature }: Credential['payload']): Hex | undefined {
  if (signature === undefined) return undefined
  if (isHex(signature) && signature.length % 2 === 0 && signature.length <= 2 + 2 * MAX_SIGNATURE_BYTES)
    return signature
  throw new UnreadablePayment(`payload.signature must be at most ${MAX_SIGNATURE_BYTES} bytes in hex`)
}

async function contractSigned(client: PublicClient, address: Address, digest: Hex, signature: Hex): Promise<boolean> {
  if (!(await client.getCode({ address }))) return false
  // viem's verifyMessage would call an RPC failure a bad signature.
  const call = { address, abi: WALLET_ABI, functionName: 'isValidSignature', args: [digest, signature] } as const
  const answer = await client.readContract(call).catch((error) => {
    const refused = (cause: unknown): boolean =>
      /^ContractFunction(Reverted|ZeroData)Error$/.test((cause as Error).name)
    if (!(error instanceof BaseError && error.walk(refused))) throw error
  })
  return answer === VALID_SIGNATURE
}

/** The one of `senders` who signed for this challenge and transaction. */
export async function signerAmong(
  client: PublicClient,
  senders: Address[],
  proof: Proof,
): Promise<Address | undefined> {
  const { challengeId, hash, signature } = proof
  if (!signature) return undefined
  const digest = hashMessage(`Farebox transfer\nChallenge: ${challengeId}\nTransaction: ${hash}`)
  const signer = await recoverAddress({ hash: digest, signature }).catch(() => undefined)
  if (signer && senders.includes(signer)) return signer
  for (const sender of senders.slice(0, MAX_CONTRACT_SENDERS)) {
    if (await contractSigned(client, sender, digest, signature)) return sender
  }
  return undefined
}

/**
 * Who wrote the challenge id into the transaction. That speaks for its own tokens only: a relayer could write
 * its id beside the transfers of others.
 */
export async function authorOf(client: PublicClient, { challengeId, hash }: Proof): Promise<Address | undefined> {
  const { from, input } = await client.getTransaction({ hash })
  return input.toLowerCase().includes(stringToHex(challengeId).slice(2)) ? getAddress(from) : undefined
}
