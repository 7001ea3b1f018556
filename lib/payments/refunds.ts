import type { Actor } from '@/lib/accounts/actor'
import { audit } from '@/lib/audit/record'
import { db } from '@/lib/platform/database'
import { AppError } from '@/lib/platform/errors'
import type { Project } from '@/lib/platform/generated/client'
import type { Transaction } from './schemas'
import { getTransaction, presentPayment } from './service'

/** Records a refund that the seller has sent. From then on the payment buys nothing. The hash is taken on trust. */
export async function markRefunded(project: Project, actor: Actor, id: string, txHash: string): Promise<Transaction> {
  const { refundOwed, amountUsd } = await getTransaction(project, id)
  if (!refundOwed) throw new AppError('CONFLICT', 'No refund is owed for this payment.')
  return db().$transaction(async (tx) => {
    // Deleting the hold is what a retry cannot get past, so the buyer has the goods or the refund and never both.
    const { count } = await tx.paymentHold.deleteMany({ where: { paymentId: id, holder: null, served: false } })
    if (count === 0)
      throw new AppError('CONFLICT', 'The buyer has retried and is being served, or this was just marked.')
    const row = await tx.payment.update({
      where: { id },
      data: { refundOwed: false, refundedAt: new Date(), refundTxHash: txHash },
    })
    await audit(tx, actor, {
      projectId: project.id,
      action: 'payment.refunded',
      targetId: id,
      details: { txHash, amountUsd },
    })
    return presentPayment(project, row)
  })
}
