import { db } from '@/lib/platform/database'
import { notFound } from '@/lib/platform/errors'
import type { Payment, Project } from '@/lib/platform/generated/client'
import { formatUsd } from '@/lib/platform/money'
import { type Page, pageOf, sliceOf } from '@/lib/platform/paging'
import { explorerLink } from '@/lib/rails/networks'
import type { PaymentStatus, Transaction, TransactionQuery } from './schemas'

type Owner = Pick<Project, 'id' | 'sandbox'>

export function presentPayment(project: Owner, row: Payment): Transaction {
  return {
    ...row,
    status: row.status as PaymentStatus,
    amount: row.amount.toFixed(0),
    amountUsd: formatUsd(row.amountMicros),
    // No explorer knows the sandbox's chain.
    explorerUrl: row.txHash && !project.sandbox ? explorerLink(row.network, row.txHash) : null,
    requestedAt: row.requestedAt.toISOString(),
    verifiedAt: row.verifiedAt?.toISOString() ?? null,
    pendingAt: row.pendingAt?.toISOString() ?? null,
    settledAt: row.settledAt?.toISOString() ?? null,
    failedAt: row.failedAt?.toISOString() ?? null,
  }
}

export async function listTransactions(project: Owner, query: TransactionQuery): Promise<Page<Transaction>> {
  const where = { projectId: project.id, status: query.status, endpointId: query.endpointId }
  const [rows, total] = await Promise.all([
    db().payment.findMany({ where, orderBy: [{ requestedAt: 'desc' }, { id: 'desc' }], ...sliceOf(query) }),
    db().payment.count({ where }),
  ])
  return pageOf(
    rows.map((row) => presentPayment(project, row)),
    total,
    query,
  )
}

export async function getTransaction(project: Owner, id: string): Promise<Transaction> {
  const row = await db().payment.findUnique({ where: { id, projectId: project.id } })
  if (!row) throw notFound('payment')
  return presentPayment(project, row)
}
