import { parseArgs } from 'node:util'
import { withDatabase } from '@/bin/with-database'
import type { Seller } from '@/lib/accounts/actor'
import { createDemo, fillRollups } from '@/lib/demo/service'
import { config, SetupError } from '@/lib/platform/config'
import { db } from '@/lib/platform/database'
import { publicOrigin } from '@/lib/platform/origin'

export const help = `Usage: farebox demo [--email <email>] [--payments 25000] [--wallets 900] [--days 120] [--json]

Adds a sandbox project named as a demo to a seller's account, and fills it with generated history.
--email picks the seller, where there are several. Delete the project to remove it all.`

function count(name: string, text: string, max: number): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= max) return Number(text)
  throw new SetupError(`--${name} must be a whole number from 1 to ${max}.`)
}

async function findSeller(email: string | undefined): Promise<Seller> {
  const [user, other] = await db().user.findMany({ where: { email: email?.trim().toLowerCase() }, take: 2 })
  if (!user)
    throw new SetupError(
      email ? `There is no seller with the email ${email}.` : 'There is no seller yet. Sign up first.',
    )
  if (other) throw new SetupError('There are several sellers. Pick one with --email.')
  return { ...user, loginId: '' }
}

export async function run(args: string[]): Promise<void> {
  const text = (fallback: string): { type: 'string'; default: string } => ({ type: 'string', default: fallback })
  const sizes = { payments: text('25000'), wallets: text('900'), days: text('120') }
  const { values } = parseArgs({ args, options: { ...sizes, email: { type: 'string' }, json: { type: 'boolean' } } })
  const size = {
    payments: count('payments', values.payments, 20_000_000),
    wallets: count('wallets', values.wallets, 200_000),
    days: count('days', values.days, 3650),
  }
  if (!config().SANDBOX) throw new SetupError('A demo is a sandbox project. Set SANDBOX=true.')
  await withDatabase(async () => {
    const progress = (done: number): void => console.error(`Generated ${done.toLocaleString('en')} payments ...`)
    const project = await createDemo(await findSeller(values.email), size, values.json ? () => {} : progress)
    await fillRollups(project)
    const url = `${publicOrigin()}/dashboard/${project.id}`
    console.log(values.json ? JSON.stringify({ projectId: project.id, url, ...size }) : `The demo is at ${url}`)
  })
}
