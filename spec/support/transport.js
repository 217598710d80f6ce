import { createTransport } from '#bin/wiring/federation'
import { resolveConfig } from '#services/config/config'
import { createLogger } from '#services/logging/logger'
import { HttpClient } from '#services/net/http-client'
import { openStore } from '#services/store/open-store'
import { TestClock } from './clock.js'
import { keyPair } from './remote-peer.js'
import { databaseSettings } from './store.js'

export const ROOT = 'https://turnout.example/'

/** The services that speak with other servers, without a server of our own. They reach nothing but loopback. */
export async function testTransport(t, settings = {}, clock = new TestClock(), seconds = 60) {
  const config = resolveConfig({
    root_iri: ROOT,
    allow_private_addresses: true,
    ...(await databaseSettings(t)),
    ...settings,
  })
  const store = await openStore(config)
  const http = new HttpClient({ allows: (address) => address === '127.0.0.1', seconds, userAgent: 'test' })
  const signer = async (iri = `${config.root_iri}actor`) => ({
    keyId: `${iri}#main-key`,
    privateKey: keyPair().privateKey,
  })
  const signers = { signer }
  const transport = createTransport({ config, store, http, clock, logger: createLogger('error') }, signers)
  t.teardown(async () => {
    await transport.worker.stop()
    await http.close()
    await store.close()
  })
  return { ...transport, config, store, clock, signers }
}
