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

/** The one payment in a request's headers, if any. Throws `UnreadablePayment`. */
export function readPayment(headers: Headers): Payment | undefined {
  const [v2, v1] = [single(headers['payment-signature']), single(headers['x-payment'])]
  const mpp = credentialIn(single(headers.authorization))
  const header = v2 ?? v1
  if ((v1 !== undefined && v1 !== header) || (header !== undefined && mpp !== undefined)) {
    throw new UnreadablePayment('the request carries more than one payment')
  }
  if (mpp !== undefined) return readMppPayment(mpp)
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
