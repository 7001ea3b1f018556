import type pg from 'pg'
import type { EventType } from '@/lib/events/types'
import { batched } from '@/lib/platform/batch'
import { createPool } from '@/lib/platform/database'
import { singleton } from '@/lib/platform/singleton'

/** How long a holder may be silent before its payment counts as abandoned. */
export const LEASE_SECONDS = 8
export const LEASE_END = `now() + interval '${LEASE_SECONDS} seconds'`

// Statements are planned once, often while the tables are still empty, and must still go by index at a million rows.
const PLANNING = ['enable_seqscan', 'enable_hashjoin', 'enable_mergejoin', 'enable_bitmapscan', 'enable_material']
  .map((setting) => `-c ${setting}=off`)
  .join(' ')

/** The ledger's own connections, so that a slow report never holds up a payment. */
export const ledgerPool: () => pg.Pool = singleton('ledgerPool', () =>
  createPool(6, `${PLANNING} -c plan_cache_mode=force_generic_plan -c statement_timeout=15s`),
)

/**
 * A group-committed change. `text` reads its rows from `input`, which has the given columns, and
 * returns the `id` and `holder` of each that took effect.
 */
export function ledgerWrite<Row extends { id: string; holder: string }>(
  name: string,
  columns: Record<keyof Row & string, string>,
  text: string,
): (row: Row) => Promise<boolean> {
  const shape = Object.entries(columns).map(([column, type]) => `${column} ${type}`)
  const statement = `WITH input AS MATERIALIZED (SELECT * FROM json_to_recordset($1) AS t(${shape.join(', ')})), ${text}`
  const writer = singleton(`ledger.${name}`, () =>
    batched(async (rows: Row[]): Promise<boolean[]> => {
      const query = { name, text: statement, values: [JSON.stringify(rows)] }
      const result = await ledgerPool().query<{ holder: string }>(query)
      const done = new Set(result.rows.map((row) => row.holder))
      return rows.map((row) => done.has(row.holder))
    }),
  )
  return (row) => writer()(row)
}

/** Joins `input` to the holds, as `h`, that are still its own. */
export const STILL_HELD = 'h.payment_id = input.id AND h.holder = input.holder'

/** Selects one event for each payment `p` of a query, to follow `INSERT_EVENTS`. */
export function paymentEvents(type: EventType, from: string, more = ''): string {
  return `SELECT new_id('evt'), p.project_id, '${type}', jsonb_build_object(
    'payment_id', p.id, 'endpoint', p.endpoint_path, 'endpoint_id', p.endpoint_id, 'amount', p.amount::text,
    'amount_usd', (p.amount_micros * 0.00000100)::text, 'currency', p.currency, 'network', p.network,
    'protocol', p.protocol, 'payer_wallet', p.payer_wallet, 'seller_wallet', p.seller_wallet, 'tx_hash', p.tx_hash
    ${more && `, ${more}`}) FROM ${from}`
}

export const INSERT_EVENTS = 'INSERT INTO events (id, project_id, type, data)'

/**
 * What follows from newly settled payments `p`: customer totals and events. The customer's row
 * lock makes each total pass through every value once, so no first payment or milestone is told twice.
 */
export const AFTER_SETTLING = `
  added AS (
    SELECT project_id, payer_wallet, sum(amount_micros) AS spend, count(*) AS n, min(id) AS first_id, max(id) AS last_id
    FROM p GROUP BY 1, 2),
  totals AS (
    INSERT INTO customers AS c (project_id, wallet, spend_micros, payment_count, first_payment_at, last_payment_at)
    SELECT project_id, payer_wallet, spend, n, now(), now() FROM added ORDER BY 1, 2
    ON CONFLICT (project_id, wallet) DO UPDATE SET
      spend_micros = c.spend_micros + excluded.spend_micros,
      payment_count = c.payment_count + excluded.payment_count,
      first_payment_at = least(c.first_payment_at, excluded.first_payment_at),
      last_payment_at = greatest(c.last_payment_at, excluded.last_payment_at)
    RETURNING project_id, wallet AS payer_wallet, spend_micros, payment_count),
  customer AS (SELECT * FROM added JOIN totals USING (project_id, payer_wallet)),
  told AS (${INSERT_EVENTS}
    ${paymentEvents('payment.settled', 'p')}
    UNION ALL ${paymentEvents('customer.first_payment', 'customer JOIN p ON p.id = first_id WHERE payment_count = n')}
    UNION ALL ${paymentEvents(
      'customer.milestone',
      `customer JOIN p ON p.id = last_id JOIN unnest(ARRAY[10, 100, 1000, 10000]::bigint[]) AS dollars
        ON spend_micros >= dollars * 1000000 AND spend_micros - spend < dollars * 1000000`,
      `'milestone_usd', (dollars * 1.00000000)::text, 'total_spend_usd', (spend_micros * 0.00000100)::text`,
    )})`
