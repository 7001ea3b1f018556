// What a buyer can ask about its passes.
import { createHmac } from 'node:crypto'
import {
  buildSIWxSchema,
  parseSIWxHeader,
  SIGN_IN_WITH_X,
  validateSIWxMessage,
  verifySIWxSignature,
} from '@x402/extensions/sign-in-with-x'
import { getAddress } from 'viem'
import { jsonReply } from '@/lib/gate/reply'
import type { GateReply, GateRequest } from '@/lib/gate/request'
import type { Shop } from '@/lib/gate/shops'
import { findPass, stateOf, withToken } from '@/lib/passes/service'
import { passIdOf, tokenIn } from '@/lib/passes/tokens'
import { db } from '@/lib/platform/database'
import { AppError, isAppError } from '@/lib/platform/errors'
import type { Pass } from '@/lib/platform/generated/client'
import { randomHex } from '@/lib/platform/ids'
import { consume, type Limit } from '@/lib/platform/rate-limit'
import { keyFor, sameSecret } from '@/lib/platform/secrets'
import { encodeJson } from '@/lib/protocols/authorization'
import { tokensOf } from '@/lib/rails/networks'

const PROOF_SECONDS = 300
const ONCE: Limit = { name: 'wallet-proof', points: 1, seconds: 2 * PROOF_SECONDS, message: '' }
const MAX_LISTED = 100

async function passIn({ project }: Shop, { headers }: GateRequest): Promise<Pass> {
  const token = tokenIn(headers)
  const id = token && (await passIdOf(token))
  if (!id) throw new AppError('UNAUTHORIZED', 'Send the token of a pass in Authorization: Bearer, or in X-API-Key.')
  return findPass(project.id, id)
}

export async function describePass(shop: Shop, request: GateRequest): Promise<GateReply> {
  return jsonReply(200, { data: stateOf(await passIn(shop, request)) })
}

export async function refreshPass(shop: Shop, request: GateRequest): Promise<GateReply> {
  const data = await withToken(await passIn(shop, request))
  if (data.status !== 'active')
    throw new AppError('UNAUTHORIZED', `This pass is ${data.status}.`, { suggestedAction: 'Buy a new one.' })
  return jsonReply(200, { data })
}

/** Stateless, and good for one project and one moment of issue. */
function nonceFor({ project }: Shop, issuedAt: string, salt: string): string {
  return (
    salt +
    createHmac('sha256', keyFor('wallet-proofs')).update(`${project.id} ${issuedAt} ${salt}`).digest('hex').slice(0, 32)
  )
}

function askForProof(shop: Shop, { origin }: GateRequest): GateReply {
  const uri = `${origin}/pay/${shop.project.slug}/-/passes`
  const issuedAt = new Date().toISOString()
  const statement = 'Show the passes of this wallet, with new tokens. This costs nothing.'
  const info = {
    domain: new URL(origin).host,
    uri,
    version: '1',
    statement,
    issuedAt,
    nonce: nonceFor(shop, issuedAt, randomHex(8)),
  }
  const tokens = tokensOf(shop.project)
  const supportedChains = tokens.map(({ network }) => ({ chainId: network, type: 'eip191' }))
  // The stock client takes its chain from the first entry here. There is nothing to pay.
  const accepts = tokens.map(({ network, asset }) => ({
    scheme: 'exact',
    network,
    asset,
    amount: '0',
    payTo: shop.project.walletAddress,
    maxTimeoutSeconds: PROOF_SECONDS,
  }))
  const extensions = { [SIGN_IN_WITH_X]: { info, supportedChains, schema: buildSIWxSchema() } }
  const required = {
    x402Version: 2,
    error: 'Prove the wallet with sign-in-with-x',
    resource: { url: uri },
    accepts,
    extensions,
  }
  return jsonReply(402, required, { 'payment-required': encodeJson(required) })
}

async function provenWallet(shop: Shop, origin: string, header: string): Promise<string> {
  const refusal = (cause: unknown): AppError => new AppError('UNAUTHORIZED', `The wallet is not proven: ${cause}.`)
  const proof = await Promise.resolve(header)
    .then(parseSIWxHeader)
    .catch(() => Promise.reject(refusal('the header cannot be read')))
  const checkNonce = (nonce: string): boolean => sameSecret(nonce, nonceFor(shop, proof.issuedAt, nonce.slice(0, 16)))
  const message = await validateSIWxMessage(proof, new URL(origin), { maxAge: PROOF_SECONDS * 1000, checkNonce })
  if (!message.isValid) throw refusal(message.invalidReason)
  const signed = proof.chainId.startsWith('eip155:') && (await verifySIWxSignature(proof)).isValid
  if (!signed) throw refusal('the signature does not match')
  await consume(ONCE, proof.nonce).catch((error) =>
    Promise.reject(isAppError(error) ? refusal('this proof has been used') : error),
  )
  return getAddress(proof.address)
}

/** A wallet's newest passes, with a new token for each that is active. */
export async function passesOfWallet(shop: Shop, request: GateRequest): Promise<GateReply> {
  const header = request.headers[SIGN_IN_WITH_X]
  if (typeof header !== 'string') return askForProof(shop, request)
  const where = { projectId: shop.project.id, wallet: await provenWallet(shop, request.origin, header) }
  const rows = await db().pass.findMany({ where, orderBy: { id: 'desc' }, take: MAX_LISTED })
  return jsonReply(200, {
    data: await Promise.all(rows.map((row) => (stateOf(row).status === 'active' ? withToken(row) : stateOf(row)))),
  })
}
