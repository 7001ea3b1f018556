// Proof of transfer: MPP `evm/charge` with a `hash` credential.
import {
  type Address,
  type Hex,
  isAddressEqual,
  type PublicClient,
  parseEventLogs,
  type TransactionReceipt,
  zeroAddress,
} from 'viem'
import type { Outcome } from '@/lib/payments/settlement'
import { isAppError } from '@/lib/platform/errors'
import type { Project } from '@/lib/platform/generated/client'
import { MAX_PRICE_MICROS, toTokenUnits } from '@/lib/platform/money'
import { encodeJson } from '@/lib/protocols/authorization'
import { type Challenge, issuedAtOf } from '@/lib/protocols/mpp'
import { chainClient, TOKEN_ABI } from './chain'
import { chainIdOf, defaultToken, type Token, tokensOf } from './networks'
import type { Charge, Rail } from './rail'
import { authorOf, type Proof, signatureIn, signerAmong } from './transfer-proof'
import {
  findReceipt,
  hashIn,
  minedAt,
  networkOf,
  notYet,
  rpcTrouble,
  type Terms,
  termsIn,
  wasPaidInTime,
} from './transfer-terms'

/** A block is stamped when its slot begins, and can take in a transaction that was sent a moment later. */
const CLOCK_SLACK_SECONDS = 5
const MAX_TRANSFERS = 50
/** How long a transaction that has left the chain is waited for. */
const DROPPED_AFTER_MS = 24 * 3600_000

interface Transfer {
  /** Among the logs of its transaction. The index in the block would change with a reorganisation. */
  position: number
  from: Address
  value: bigint
  byAuthorization: boolean
}

/** What `collect` works from. */
interface Watched {
  terms: Terms
  hash: Hex
  position: number
  from: Address
  value: string
  seenAt: number
}

type Found = Charge[] | { reason: string }

/** Only the default token, as every challenge takes room in the offer's headers. */
function requests(project: Project, micros: bigint): string[] {
  if (!project.acceptTransfers) return []
  const { network, asset, decimals } = defaultToken(project.network)
  const confirmations = project.transferConfirmations
  // Keys are in the order of RFC 8785.
  const methodDetails = { chainId: chainIdOf(network), confirmations, credentialTypes: ['hash'], decimals }
  const amount = toTokenUnits(micros, decimals).toString()
  return [encodeJson({ amount, currency: asset, methodDetails, recipient: project.walletAddress }, 'base64url')]
}

/** The transfers of the right token to the right recipient. */
function transfersIn({ logs }: TransactionReceipt, { currency, recipient }: Terms): Transfer[] {
  const own = logs.filter(({ address }) => isAddressEqual(address, currency))
  const events = parseEventLogs({ abi: TOKEN_ABI, logs: own })
  const authorizers = events.flatMap((event) => (event.eventName === 'AuthorizationUsed' ? event.args.authorizer : []))
  return events.flatMap((event) => {
    if (event.eventName !== 'Transfer') return []
    const { from, to, value } = event.args
    if (from === zeroAddress || !isAddressEqual(to, recipient)) return []
    const position = logs.findIndex(({ logIndex }) => logIndex === event.logIndex)
    return { position, from, value, byAuthorization: authorizers.includes(from) }
  })
}

function chargeOf(token: Token, terms: Terms, hash: Hex, { position, from, value }: Transfer): Charge {
  const watched: Watched = { terms, hash, position, from, value: value.toString(), seenAt: Date.now() }
  return {
    spendKey: `transfer ${token.network} ${hash} ${position}`,
    network: token.network,
    asset: token.asset,
    currency: token.symbol,
    amount: watched.value,
    micros: value / toTokenUnits(1n, token.decimals),
    payer: from,
    seller: terms.recipient,
    request: JSON.stringify(watched),
  }
}

/** `current`: the challenge's terms are still on offer. */
async function findCharges(
  client: PublicClient,
  token: Token,
  challenge: Challenge,
  proof: Proof,
  current: boolean,
): Promise<Found> {
  const terms = termsIn(challenge)
  const receipt = await findReceipt(client, proof.hash)
  if (!receipt) throw notYet('the chain does not have this transaction')
  if (receipt.status !== 'success') return { reason: 'transfer_reverted' }
  const most = toTokenUnits(MAX_PRICE_MICROS, token.decimals)
  const enough = transfersIn(receipt, terms).filter(({ value }) => value >= BigInt(terms.amount) && value <= most)
  if (enough.length === 0) return { reason: 'transfer_mismatch' }
  const plain = enough.filter(({ byAuthorization }) => !byAuthorization)
  if (plain.length === 0) return { reason: 'transfer_was_authorization' }

  const signer = await signerAmong(client, [...new Set(plain.map(({ from }) => from))], proof)
  const payer = signer ?? (await authorOf(client, proof))
  const owned = plain.filter(({ from }) => from === payer).slice(0, MAX_TRANSFERS)
  if (owned.length === 0) return { reason: 'transfer_unproven' }
  const time = await minedAt(client, receipt)
  // A transaction that holds the challenge id cannot be older than it.
  if (signer && time < issuedAtOf(challenge) - CLOCK_SLACK_SECONDS) return { reason: 'transfer_too_early' }
  if (!current && !wasPaidInTime(challenge, time)) return { reason: 'terms_mismatch' }
  // The smallest first, so that a cheap request leaves the larger transfer to a dear one.
  return owned.sort((a, b) => Number(a.value - b.value)).map((one) => chargeOf(token, terms, proof.hash, one))
}

async function confirm(project: Project, { terms, hash, position, from, value, seenAt }: Watched): Promise<Outcome> {
  const client = chainClient(networkOf(terms), project.sandbox)
  const dropped: Outcome = { kind: 'refused', reason: 'transfer_dropped', final: true }
  const head = await client.getBlock()
  const receipt = await findReceipt(client, hash)
  if (!receipt) {
    if (Date.now() - seenAt > DROPPED_AFTER_MS) return dropped
    return { kind: 'unknown', cause: 'the transaction has left the chain, and may return', txHash: hash }
  }
  const needed = terms.methodDetails.confirmations ?? 1
  // A receipt is one confirmation, even from a server that is a block ahead of the one that gave the head.
  if (needed > 1 && head.number - receipt.blockNumber + 1n < needed) {
    return { kind: 'unknown', cause: `the transfer is waiting for ${needed} confirmations`, txHash: hash }
  }
  const transfer = transfersIn(receipt, terms).find((one) => one.position === position)
  return transfer?.from === from && transfer.value === BigInt(value) ? { kind: 'settled', txHash: hash } : dropped
}

export const transferRail: Rail = {
  name: 'transfer',
  method: 'evm',
  takes: (payload) => payload.type === 'hash',
  paidInAdvance: () => true,
  requests,

  async check(project, micros, { challenge, payload }) {
    const proof = { challengeId: challenge.id, hash: hashIn(payload), signature: signatureIn(payload) }
    const terms = termsIn(challenge)
    const token = tokensOf(project).find(
      ({ network, asset }) => network === networkOf(terms) && asset === terms.currency,
    )
    // A challenge for an authorization names no confirmations.
    if (!token || !terms.methodDetails.confirmations) return { reason: 'terms_mismatch' }
    const current = requests(project, micros).includes(challenge.request)
    try {
      return await findCharges(chainClient(token.network, project.sandbox), token, challenge, proof, current)
    } catch (error) {
      throw isAppError(error) ? error : notYet(rpcTrouble(error))
    }
  },

  collect: (project, request) =>
    confirm(project, JSON.parse(request)).catch((error) => ({ kind: 'unknown', cause: rpcTrouble(error) })),
}
