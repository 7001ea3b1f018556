import pg from 'pg'
import { connectionOptions, type Transaction } from './database'
import { log } from './log'
import { singleton } from './singleton'

const CHANNEL = 'farebox'
const RECONNECT_MS = 500
const PING_MS = 10_000

/** `null` means that messages may have been missed, so anything could have changed. */
type Listener = (payload: string | null) => void

class Subscriptions {
  private readonly listeners: { topic: string; listener: Listener }[] = []
  /** False while changes could go unheard. Nothing may be cached then. */
  connected = false
  private client: pg.Client | undefined

  constructor() {
    void this.connect()
  }

  /** Resolves once all that was announced before has arrived here. */
  async drained(): Promise<void> {
    // PostgreSQL sends a listener its notifications before the answer to any later query.
    if (this.connected) await this.client?.query('SELECT 1').catch(() => {})
  }

  add(topic: string, listener: Listener): void {
    this.listeners.push({ topic, listener })
  }

  tell(message: string | null): void {
    for (const { topic, listener } of this.listeners) {
      if (message === null) listener(null)
      else if (message.startsWith(`${topic}:`)) listener(message.slice(topic.length + 1))
    }
  }

  private async connect(): Promise<void> {
    const client = new pg.Client({ ...connectionOptions(), query_timeout: PING_MS })
    // A connection that died without a word would otherwise leave stale prices in memory for good.
    const ping = setInterval(() => client.query('SELECT 1').catch(lost), PING_MS).unref()
    let over = false
    const lost = (err: unknown): void => {
      if (over) return
      over = true
      if (this.connected) log().warn({ err }, 'lost the connection that hears of changes')
      this.connected = false
      this.tell(null)
      clearInterval(ping)
      client.end().catch(() => {})
      setTimeout(() => this.connect(), RECONNECT_MS).unref()
    }
    client.on('error', lost).on('notification', ({ payload }) => this.tell(payload ?? null))
    try {
      await client.connect()
      await client.query(`LISTEN ${CHANNEL}`)
      this.client = client
      this.connected = true
      this.tell(null)
    } catch (error) {
      lost(error)
    }
  }
}

const subscriptions = singleton('subscriptions', () => new Subscriptions())

/** Hears what any replica announces on a topic. */
export function subscribe(topic: string, listener: Listener): void {
  subscriptions().add(topic, listener)
}

export function hearsChanges(): boolean {
  return subscriptions().connected
}

/** Call after a commit that announced something. Every replica is told at once, so the caller's next request finds it known. */
export function heard(): Promise<void> {
  return subscriptions().drained()
}

/** Tells every replica, if and when the transaction commits. */
export async function announce(tx: Transaction, topic: string, payload: string): Promise<void> {
  await tx.$executeRaw`SELECT pg_notify(${CHANNEL}, ${`${topic}:${payload}`})`
}
