// The one writer of payments that never happened, for a demo project.
import { inTransaction } from '@/lib/platform/database'
import type { Project } from '@/lib/platform/generated/client'
import { defaultToken } from '@/lib/rails/networks'
import { explain } from './reasons'

const ROWS_AT_ONCE = 250_000
const FAILURES = [
  'upstream_error',
  'upstream_error',
  'upstream_error',
  'upstream_timeout',
  'insufficient_funds',
  'buyer_disconnected',
]

export interface History {
  count: number
  /** How many came before each hour, from `start` on. */
  countsBefore: number[]
  start: Date
  end: Date
  /** In the order in which they turn up. The early ones pay most. */
  wallets: string[]
  /** Each as often as it should be picked. */
  endpoints: { id: string; path: string; method: string; micros: string; latencyMs: number }[]
}

const INSERT = `WITH drawn AS MATERIALIZED (
    SELECT n, hour, $5::timestamptz + (hour - 1 + (n - ($6::int[])[hour] + random()) / (($6::int[])[hour + 1] - ($6::int[])[hour]))
        * (($7::timestamptz - $5::timestamptz) / (cardinality($6::int[]) - 1)) AS at,
      1 + floor(random() * cardinality($8::text[]))::int AS pick, random() AS fate, random() AS way, random() AS slowness,
      floor(power(random(), 2) * $9::int * (0.05 + 0.95 * n / $10::int))::int AS payer, md5($1 || n) AS hash
    FROM generate_series($3::int, $4::int) n, width_bucket(n, $6::int[]) hour),
  shaped AS (
    SELECT *, date_trunc('milliseconds', at) AS requested, ($11::bigint[])[pick] AS micros,
      CASE WHEN fate < 0.018 THEN 1 + floor(fate / 0.018 * ${FAILURES.length})::int END AS failure
    FROM drawn)
  INSERT INTO payments (id, project_id, endpoint_id, endpoint_path, method, claim_key, fingerprint, status, protocol, network,
    asset, currency, amount, amount_micros, payer_wallet, seller_wallet, nonce, tx_hash, upstream_status, upstream_ms,
    failure_code, error_message, requested_at, verified_at, settled_at, failed_at)
  SELECT 'pay_' || lpad(to_hex((date_part('epoch', at) * 1000000)::bigint), 14, '0') || left(hash, 18), $1,
    ($8::text[])[pick], ($12::text[])[pick], ($13::text[])[pick], hash, '', CASE WHEN failure IS NULL THEN 'settled' ELSE 'failed' END,
    CASE WHEN way < 0.72 THEN 'x402-v2' WHEN way < 0.9 THEN 'mpp' ELSE 'x402-v1' END, $14, $15, 'USDC', micros, micros,
    encode(substr($16::bytea, payer * 42 + 1, 42), 'escape'), $2, '0x' || reverse(hash) || hash, CASE WHEN failure IS NULL THEN '0x' || hash || reverse(hash) END,
    CASE coalesce(code, 'insufficient_funds') WHEN 'upstream_error' THEN 502 WHEN 'insufficient_funds' THEN 200 END, ms, code, message,
    requested, requested + interval '40 ms',
    CASE WHEN failure IS NULL THEN requested + (ms + 900) * interval '1 ms' END,
    CASE WHEN failure IS NOT NULL THEN requested + (ms + 50) * interval '1 ms' END
  FROM shaped, LATERAL (SELECT ($17::text[])[failure] AS code, ($18::text[])[failure] AS message,
    (($19::int[])[pick] * (0.6 - 0.6 * ln(1 - slowness)))::int AS ms) more`

/** Writes the history with no events and no rollups. Rebuild those of the project afterwards. */
export async function inventPayments(
  project: Project,
  history: History,
  onProgress: (done: number) => void,
): Promise<void> {
  const { count, countsBefore, start, end, wallets, endpoints } = history
  const column = (name: keyof History['endpoints'][number]): unknown[] => endpoints.map((endpoint) => endpoint[name])
  const fixed = [
    start,
    countsBefore,
    end,
    column('id'),
    wallets.length,
    count,
    column('micros'),
    column('path'),
    column('method'),
  ]
  const token = [project.network, defaultToken(project.network).asset]
  const rest = [Buffer.from(wallets.join('')), FAILURES, FAILURES.map(explain), column('latencyMs')]
  for (let first = 0; first < count; first += ROWS_AT_ONCE) {
    const last = Math.min(count, first + ROWS_AT_ONCE) - 1
    await inTransaction(async (client) => {
      await client.query("SET LOCAL farebox.bulk_load = 'on'; SET LOCAL work_mem = '512MB'")
      await client.query(INSERT, [project.id, project.walletAddress, first, last, ...fixed, ...token, ...rest])
    })
    onProgress(last + 1)
  }
}
