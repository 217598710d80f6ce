import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Agent, setGlobalDispatcher } from 'undici'
import { answerOf, Client } from '../support/actors.js'
import { configFile, launch, startCommand } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { freePort } from '../support/loopback.js'
import { wav } from '../support/media-files.js'
import { installed } from '../support/programs.js'
import { startServer } from '../support/server.js'
import t from '../support/tap.js'
import { until } from '../support/until.js'

t.setTimeout(180_000)

const example = (name) => readFileSync(new URL(`../../docs/examples/deploy/${name}`, import.meta.url), 'utf8')
const nginx = installed('nginx', ['/usr/sbin'])

/** Runs the documented file, with only its ports and folders changed, under a prefix of its own. */
async function startNginx(t, folder, { port, upstream }) {
  const site = example('nginx.conf')
    .replace(/^ *listen \[::\].*\n/gm, '')
    .replace('127.0.0.1:10000', `127.0.0.1:${upstream}`)
    .replace('listen 443 ', `listen 127.0.0.1:${port} `)
    .replace('listen 80;', `listen 127.0.0.1:${await freePort()};`)
    .replace(/\/etc\/letsencrypt\/live\/social\.example\.org|\/var\/log\/nginx/g, folder)
  const spools = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`)
  const main = `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${spools.join(' ')}\n${site}}`
  writeFileSync(join(folder, 'nginx.conf'), main)
  const { child, output, exited } = launch(nginx, ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'])
  t.teardown(() => {
    child.kill()
    return exited
  })
  await until(() => {
    if (child.exitCode !== null) throw new Error(output.stderr)
    return existsSync(join(folder, 'nginx.pid'))
  })
}

t.test('the documented nginx recipe', { skip: !nginx && 'it needs nginx' }, async (t) => {
  const folder = temporaryFolder()
  const [key, certificate] = [join(folder, 'privkey.pem'), join(folder, 'fullchain.pem')]
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1'
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], { stdio: 'ignore' })
  const from = (localAddress) => new Agent({ localAddress, connect: { ca: readFileSync(certificate) } })
  setGlobalDispatcher(from('127.0.0.1'))

  const port = await freePort()
  const { trusted_proxies } = JSON.parse(example('conf.json'))
  const server = await startServer(t, { root_iri: `https://127.0.0.1:${port}/`, trusted_proxies, rate_limit: 2 })
  await startNginx(t, folder, { port, upstream: server.settings.http.port })
  const ann = await Client.create(server, 'ann')

  t.test('signed deliveries pass both ways', async (t) => {
    const other = await startServer(t)
    const bob = await Client.create(other, 'bob')
    await other.close()
    await startCommand(t, ['-c', configFile(other.settings)], { env: { NODE_EXTRA_CA_CERTS: certificate } })
    await bob.follow(ann)
    const out = await ann.send({ type: 'Note', to: ann.followers, content: 'Out' })
    t.equal((await bob.received(out)).object.content, 'Out')
    const back = await bob.send({ type: 'Note', to: ann.id, content: 'Back' })
    t.equal((await ann.received(back)).object.content, 'Back')
  })

  t.test('an upload of the largest size passes, and is served in ranges', async (t) => {
    const [url, bytes] = [`${server.url}media/ann/long%20talk.wav`, wav(100 * 2 ** 20 + 1)]
    const tooLarge = await ann.request(url, { method: 'PUT', body: bytes })
    t.match([tooLarge.status, tooLarge.text], [413, 'limits.upload_bytes'])
    t.equal((await ann.request(url, { method: 'PUT', body: bytes.subarray(0, -1) })).status, 201)
    const part = await answerOf(fetch(url, { headers: { range: 'bytes=90000000-90000019' } }))
    t.strictSame([part.status, part.text], [206, bytes.toString('utf8', 90_000_000, 90_000_020)])
  })

  // Only Linux has all of 127/8 without setting up.
  t.test(
    'each client has its own rate limit',
    { skip: process.platform !== 'linux' && 'it needs Linux' },
    async (t) => {
      const statuses = []
      for (const [index, client] of ['127.0.0.2', '127.0.0.2', '127.0.0.2', '127.0.0.3'].entries()) {
        const claim = `192.0.2.${index}`
        const headers = { authorization: 'Bearer wrong', forwarded: `for=${claim}`, 'x-forwarded-for': claim }
        statuses.push((await answerOf(fetch(ann.outbox, { headers, dispatcher: from(client) }))).status)
      }
      t.strictSame(statuses, [401, 401, 429, 401])
    },
  )

  t.test("nginx's log has no query", async (t) => {
    await answerOf(fetch(`${server.url}health?source=hush`))
    const log = () => readFileSync(join(folder, 'turnout.log'), 'utf8')
    await until(() => log().includes('/health'))
    t.notMatch(log(), 'hush')
  })
})
