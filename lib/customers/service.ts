import type { Actor } from '@/lib/accounts/actor'
import { dayOf, startOf } from '@/lib/analytics/periods'
import { daysFrom, seriesOver } from '@/lib/analytics/revenue'
import { catchUp } from '@/lib/analytics/rollups'
import { audit } from '@/lib/audit/record'
import { db, pool } from '@/lib/platform/database'
import { invalid, notFound } from '@/lib/platform/errors'
import { WalletAddress } from '@/lib/platform/fields'
import type { Customer as CustomerRow, Prisma, Project } from '@/lib/platform/generated/client'
import { formatUsd } from '@/lib/platform/money'
import { type Page, pageOf, sliceOf } from '@/lib/platform/paging'
import { changeProject } from '@/lib/projects/changes'
import type { Customer, CustomerDetail, CustomerQuery, CustomerUpdate, TopCustomersQuery } from './schemas'

const ORDERS: Record<CustomerQuery['sort'], Prisma.CustomerOrderByWithRelationInput> = {
  spend: { spendMicros: 'desc' },
  count: { paymentCount: 'desc' },
  last: { lastPaymentAt: { sort: 'desc', nulls: 'last' } },
  first: { firstPaymentAt: { sort: 'desc', nulls: 'last' } },
}

function present(row: CustomerRow): Customer {
  return {
    payerWallet: row.wallet,
    label: row.label,
    isBlocked: row.blockedAt !== null,
    totalSpend: formatUsd(row.spendMicros),
    paymentCount: row.paymentCount,
    avgPayment: formatUsd(row.spendMicros, BigInt(row.paymentCount || 1)),
    firstPaymentAt: row.firstPaymentAt?.toISOString() ?? null,
    lastPaymentAt: row.lastPaymentAt?.toISOString() ?? null,
  }
}

export async function topCustomers(
  projectId: string,
  { limit, period }: TopCustomersQuery,
  today = dayOf(Date.now()),
): Promise<Customer[]> {
  if (period === 'all') {
    const where = { projectId, paymentCount: { gt: 0 } }
    return (await db().customer.findMany({ where, orderBy: [ORDERS.spend, { wallet: 'asc' }], take: limit })).map(
      present,
    )
  }
  await catchUp(today)
  const { rows } = await pool().query<{ wallet: string; micros: string; count: string }>(
    `SELECT wallet, micros_${period} AS micros, count_${period} AS count FROM customer_windows
     WHERE project_id = $1 AND count_${period} > 0 ORDER BY 2 DESC, 1 LIMIT $2`,
    [projectId, limit],
  )
  const customers = await db().customer.findMany({
    where: { projectId, wallet: { in: rows.map(({ wallet }) => wallet) } },
  })
  const byWallet = new Map(customers.map((customer) => [customer.wallet, customer]))
  return rows.flatMap(({ wallet, micros, count }) => {
    const customer = byWallet.get(wallet)
    return customer ? [present({ ...customer, spendMicros: BigInt(micros), paymentCount: Number(count) })] : []
  })
}

export async function listCustomers({ id: projectId }: Project, query: CustomerQuery): Promise<Page<Customer>> {
  // Prisma passes LIKE's wildcards through.
  const contains = query.search?.replace(/[\\%_]/g, '\\$&')
  const part = { contains, mode: 'insensitive' } as const
  const couldBeWallet = /^(0x)?[0-9a-f]*$/i.test(query.search ?? '')
  const where: Prisma.CustomerWhereInput = {
    projectId,
    blockedAt: query.blocked && { not: null },
    OR: contains ? [{ label: part }, ...(couldBeWallet ? [{ wallet: part }] : [])] : undefined,
  }
  const [rows, total] = await Promise.all([
    db().customer.findMany({ where, orderBy: [ORDERS[query.sort], { wallet: 'asc' }], ...sliceOf(query) }),
    db().customer.count({ where }),
  ])
  return pageOf(rows.map(present), total, query)
}

export async function getCustomer({ id: projectId }: Project, address: string): Promise<CustomerDetail> {
  const wallet = WalletAddress.safeParse(address.toLowerCase()).data ?? ''
  const row = await db().customer.findUnique({ where: { projectId_wallet: { projectId, wallet } } })
  if (!row) throw notFound('customer')
  const today = dayOf(Date.now())
  await catchUp(today)
  const days = await pool().query(
    'SELECT day::text, count, micros FROM customer_days WHERE project_id = $1 AND wallet = $2',
    [projectId, wallet],
  )
  return { ...present(row), series: seriesOver(daysFrom(startOf('30d', today), today), days.rows) }
}

/** A wallet can be labelled or blocked before it has ever paid. */
export async function updateCustomer(
  { id: projectId }: Project,
  actor: Actor,
  address: string,
  input: CustomerUpdate,
): Promise<Customer> {
  const { data: wallet, error } = WalletAddress.safeParse(address)
  if (!wallet) throw invalid('wallet', error.issues[0]?.message ?? '')
  const { label, isBlocked } = input
  const where = { projectId_wallet: { projectId, wallet } }
  return changeProject(projectId, async (tx) => {
    const wasBlocked = !!(await tx.customer.findUnique({ where }))?.blockedAt
    const turns = isBlocked !== undefined && isBlocked !== wasBlocked
    const data = { label: label === '' ? null : label, ...(turns && { blockedAt: isBlocked ? new Date() : null }) }
    await tx.customer.createMany({ data: [{ projectId, wallet }], skipDuplicates: true })
    const row = await tx.customer.update({ where, data })
    if (turns)
      await audit(tx, actor, {
        projectId,
        action: isBlocked ? 'customer.blocked' : 'customer.unblocked',
        targetId: wallet,
      })
    return present(row)
  })
}
