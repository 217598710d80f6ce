import { readFile } from 'node:fs/promises'
import type { Application, ListenOptions, Server } from '../lib/index.js'
import type { Config } from '../services/config/config.js'
import { errorCode } from '../services/error-code.js'
import { fileRefusal } from '../services/file-refusal.js'
import { Refusal } from '../services/refusal.js'

/** Listens as `key` of the configuration says. A failure that the operator can mend names that key. */
export async function listen(app: Application, key: string, options: ListenOptions): Promise<Server> {
  try {
    return await app.listen(options)
  } catch (cause) {
    const { port, host } = options
    const code = errorCode(cause) ?? ''
    const variable = `TURNOUT_${key.toUpperCase()}__PORT`
    const advice = [
      [/EADDRINUSE/, `Port ${port} is in use: stop what listens there, or set ${key}.port (${variable}) to another`],
      [/EACCES/, `This user may not listen on port ${port}: set ${key}.port above 1023`],
      [/EADDRNOTAVAIL|ENOTFOUND|EAI_/, `${host} is not an address of this machine: correct ${key}.host`],
      [/KEY_VALUES_MISMATCH/, `${key}.key_file is not the key of ${key}.cert_file`],
      [/^ERR_O?SSL/, `${key}.cert_file and ${key}.key_file must be a certificate and its unencrypted key, in PEM`],
    ] as const
    const message = advice.find(([codes]) => codes.test(code))?.[1]
    throw message ? new Refusal('unavailable', message, { cause }) : cause
  }
}

/** TLS is served on every interface unless `host` is given, as in TAPS. */
export async function httpsOptions(https: NonNullable<Config['https']>): Promise<ListenOptions> {
  const read = (key: string, file: string): Promise<Buffer> =>
    readFile(file).catch((error: unknown) => {
      throw fileRefusal(error, `Cannot read ${file} (https.${key})`)
    })
  const tls = {
    cert: await read('cert_file', https.cert_file),
    key: await read('key_file', https.key_file),
    ca: https.ca_file ? await read('ca_file', https.ca_file) : undefined,
  }
  return { port: https.port, host: https.host ?? '', tls }
}
