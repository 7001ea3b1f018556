import { type Receipt, UnreadablePayment } from './authorization'
import { credentialIn, type MppPayment, mppReceipt, readMppPayment } from './mpp'
import { readV1Payment, type V1Payment, v1NetworkName } from './x402-v1'
import { decodeX402, readV2Payment, type V2Payment, x402Receipt } from './x402-v2'

export type Payment = V1Payment | V2Payment | MppPayment
export type Protocol = Payment['protocol']

type Headers = Record<string, string | string[] | undefined>

function single(value: string | string[] | undefined): string | undefined {
  return Array.isArray(value) ? value.join(', ') : value
}

function envelopes(headers: Headers): { x402: Set<string>; mpp: string | undefined } {
  const x402 = [single(headers['payment-signature']), single(headers['x-payment'])].filter(
    (value) => value !== undefined,
  )
  return { x402: new Set(x402), mpp: credentialIn(single(headers.authorization)) }
}

/** The one payment in a request's headers, if any. Throws `UnreadablePayment`. */
export function readPayment(headers: Headers): Payment | undefined {
  const { x402, mpp } = envelopes(headers)
  if (x402.size + Number(mpp !== undefined) > 1)
    throw new UnreadablePayment('the request carries more than one payment')
  if (mpp !== undefined) return readMppPayment(mpp)
  const [header] = x402
  if (header === undefined) return undefined
  // Some clients put a payment under the other version's header name, so the content decides.
  const message = decodeX402(header)
  return message.x402Version === 1 ? readV1Payment(message) : readV2Payment(message)
}

/** The receipt in the buyer's own protocol. With `errorReason`, x402's notice that settling failed. */
export function receiptHeaders(protocol: Protocol, receipt: Receipt, errorReason?: string): Record<string, string> {
  if (protocol === 'mpp') return errorReason ? {} : { 'payment-receipt': mppReceipt('evm', receipt.transaction) }
  if (protocol === 'x402-v2') return { 'payment-response': x402Receipt(receipt, errorReason) }
  return { 'x-payment-response': x402Receipt({ ...receipt, network: v1NetworkName(receipt.network) }, errorReason) }
}
