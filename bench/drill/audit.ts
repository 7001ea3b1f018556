import type pg from 'pg'
import { TOKEN_ABI } from '@/lib/rails/chain'
import { balanceOf, chainAt, USDC } from '@/test/support/buyer'
import type { Attempt } from './buyers'

interface Row {
  nonce: string
  status: string
  amount: string
  tx_hash: string | null
  refund_owed: boolean
  settled_events: string
}

function problemsOf(
  { deliveries, toldToPayAgain }: Attempt,
  row: Row | undefined,
  txHash: string | undefined,
): string[] {
  const settled = row?.status === 'settled'
  const checks: [boolean, string][] = [
    [
      settled !== (txHash !== undefined),
      `the ledger says ${row?.status ?? 'nothing'}, and the chain ${txHash ?? 'nothing'}`,
    ],
    [settled && row.tx_hash !== txHash, 'the ledger has another transaction than the chain'],
    [Number(row?.settled_events ?? 0) !== Number(settled), 'payment.settled was not told exactly once'],
    [deliveries > 1, `it was served ${deliveries} times`],
    [deliveries > 0 && !settled, 'it was served free'],
    [settled && deliveries === 0 && !row.refund_owed, 'it was charged, not served, and no refund is owed'],
    [settled && deliveries === 0 && toldToPayAgain, 'it was charged, not served, and told to pay again'],
  ]
  return checks.filter(([failed]) => failed).map(([, text]) => text)
}

/** Holds the ledger against the chain and against what the buyers got. */
export async function audit(baseUrl: string, sql: pg.Pool, seller: string, attempts: Attempt[]): Promise<string[]> {
  const { rows } = await sql.query<Row>(`SELECT p.*, (SELECT count(*) FROM events
    WHERE type = 'payment.settled' AND data->>'payment_id' = p.id) AS settled_events FROM payments p`)
  const logs = await chainAt(baseUrl).getLogs({ address: USDC, event: TOKEN_ABI[3], fromBlock: 0n })
  const rowOf = new Map(rows.map((row) => [row.nonce, row]))
  const txOf = new Map<unknown, string>(logs.map((log) => [log.args.nonce, log.transactionHash]))
  const problems = attempts.flatMap((attempt) =>
    problemsOf(attempt, rowOf.get(attempt.nonce), txOf.get(attempt.nonce)).map((text) => `${attempt.nonce}: ${text}`),
  )

  const settled = rows.filter(({ status }) => status === 'settled')
  const [total, balance] = [
    settled.reduce((sum, row) => sum + BigInt(row.amount), 0n),
    await balanceOf(baseUrl, seller),
  ]
  const owed = attempts.filter(({ nonce }) => rowOf.get(nonce)?.refund_owed)
  console.log(`${attempts.length} payments signed, ${settled.length} settled, ${rows.length - settled.length} failed.`)
  console.log(
    `${owed.length} refunds owed, ${owed.filter(({ deliveries }) => deliveries > 0).length} of them to a buyer who was served.`,
  )
  console.log(`Ledger: ${total} units. Chain: ${balance} units.`)
  if (total !== balance) problems.push('the totals differ')
  if (settled.length === 0) problems.push('nothing was sold')
  return problems
}
