import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import { SMTPServer } from 'smtp-server'

type Message = { from: string; to: string[]; headers: string; text: string }

function decodeQuotedPrintable(body: string) {
  const bytes = body
    .replaceAll('=\r\n', '')
    .replace(/=([0-9A-F]{2})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
  return Buffer.from(bytes, 'latin1').toString()
}

/** A loopback SMTP server that wants a login and keeps what it gets. Replace `accept` to hold or refuse a message. */
export async function startSmtp() {
  const smtp = { messages: [] as Message[], accept: async (_message: Message): Promise<unknown> => undefined }
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _session, done) =>
      password === 'p@ss' ? done(null, { user: username }) : done(new Error('Wrong password')),
    async onData(stream, { envelope }, done) {
      const [headers = '', ...parts] = (await text(stream)).split('\r\n\r\n')
      const body = parts.join('\r\n\r\n')
      const message = {
        from: envelope.mailFrom.address,
        to: envelope.rcptTo.map(({ address }) => address),
        headers,
        text: /quoted-printable/i.test(headers + body) ? decodeQuotedPrintable(body) : body,
      }
      await smtp.accept(message).then(() => {
        smtp.messages.push(message)
        done()
      }, done)
    },
  })
  // A sender that is stopped in mid-message resets its connection.
  server.on('error', () => {})
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  return Object.assign(smtp, {
    url: `smtp://farebox:p%40ss@127.0.0.1:${(server.server.address() as AddressInfo).port}`,
    to: (address: string) => smtp.messages.filter(({ to }) => to.includes(address)),
    stop: () => new Promise((resolve) => server.close(resolve)),
  })
}
