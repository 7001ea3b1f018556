import { text } from 'node:stream/consumers'
import { parseArgs } from 'node:util'
import { setPassword } from '@/lib/accounts/password-change'
import { Email, Password } from '@/lib/accounts/schemas'
import { SetupError } from '@/lib/platform/config'
import { randomHex } from '@/lib/platform/ids'
import { withDatabase } from '../with-database'

export const help = `Usage: farebox reset-password <email> [--password-stdin] [--json]

Gives the account a new password, prints it, and ends all its logins.
Works whether or not the server runs. Use the server's DATA_DIR or DATABASE_URL.

  --password-stdin   Read the password from standard input, and do not print it
  --json             Print { email, password, loginsEnded }`

async function readPassword(): Promise<string> {
  if (process.stdin.isTTY) console.error('Type the password, then Enter and Ctrl-D.')
  const given = (await text(process.stdin)).replace(/\r?\n$/, '')
  // No sign-in form could take it.
  if (/[\r\n\0]/.test(given)) throw new SetupError('The password must be one line.')
  const problem = Password.safeParse(given).error?.issues[0]?.message
  if (problem) throw new SetupError(`Bad password. ${problem}`)
  return given
}

export async function run(args: string[]): Promise<void> {
  const options = { 'password-stdin': { type: 'boolean' }, json: { type: 'boolean' } } as const
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true })
  const email = positionals.length === 1 && Email.safeParse(positionals[0]).data
  if (!email) throw new SetupError('Give one email address: farebox reset-password <email>')
  const generated = values['password-stdin'] ? undefined : randomHex(12)
  const password = generated ?? (await readPassword())

  const changed = await withDatabase(() => setPassword(email, password))
  if (!changed) throw new SetupError(`There is no account with the email ${email}.`)
  if (values.json) return console.log(JSON.stringify({ email, password: generated, ...changed }))
  console.log(`${email} has a new password, and is signed out everywhere.`)
  if (generated) console.log(`Password: ${generated}`)
}
