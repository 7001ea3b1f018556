import { pool } from './database'

export interface Health {
  status: number
  body: { data: { status: 'ok' | 'down'; database: 'ok' | 'down' } }
}

export async function checkHealth(): Promise<Health> {
  const database = await pool()
    .query('SELECT 1')
    .then(
      () => 'ok' as const,
      () => 'down' as const,
    )
  return { status: database === 'ok' ? 200 : 503, body: { data: { status: database, database } } }
}
