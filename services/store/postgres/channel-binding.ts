import { TLSSocket } from 'node:tls'
import type { Connection } from 'pg'

export const UNBOUND = 'TURNOUT_CHANNEL_UNBOUND'

/** The `channel_binding` parameter of an address, which pg itself ignores. Of a repeated one, the last counts. */
export function channelBindingOf(url: string): string | undefined {
  return [...url.matchAll(/[?&]channel_binding=([^&]*)/g)].at(-1)?.[1] ?? process.env.PGCHANNELBINDING
}

/**
 * As libpq does, cuts the connection before any password is sent, unless the login is SCRAM-SHA-256-PLUS. That proves
 * that the TLS connection ends at a server which knows the password. pg would fall back to any other login.
 */
export function requireChannelBinding(connection: Connection): void {
  const refuse = (): void => {
    const error = Object.assign(new Error('The login is not bound to the TLS connection'), { code: UNBOUND })
    connection.stream.destroy()
    connection.emit('error', error)
  }
  connection
    .on('authenticationCleartextPassword', refuse)
    .on('authenticationMD5Password', refuse)
    .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      if (!(connection.stream instanceof TLSSocket && mechanisms.includes('SCRAM-SHA-256-PLUS'))) refuse()
    })
    .once('readyForQuery', refuse)
    .once('authenticationSASLFinal', () => connection.off('readyForQuery', refuse))
}
