import { CAVAGE_LABELS, keyTest } from './algorithms.js'
import { checkDigest, digestOf } from './digest.js'
import { badSignature, checkTime, coveredField, partsOf, type Scheme, signText } from './scheme.js'

/** draft-cavage-http-signatures-12, which most of the fediverse speaks. */
export const cavage: Scheme = {
  async sign({ method, url, body }, signer, now) {
    const added = {
      host: url.host,
      date: new Date(now).toUTCString(),
      ...(body && { digest: `SHA-256=${digestOf(body)}` }),
    }
    const covered = { '(request-target)': `${method.toLowerCase()} ${url.pathname}${url.search}`, ...added }
    const lines = Object.entries(covered).map(([name, value]) => `${name}: ${value}`)
    const signature = await signText(lines.join('\n'), signer)
    const headers = Object.keys(covered).join(' ')
    return {
      ...added,
      signature: `keyId="${signer.keyId}",algorithm="rsa-sha256",headers="${headers}",signature="${signature}"`,
    }
  },

  read(request, root, now) {
    const parameters = parametersOf(request.header('signature') ?? '')
    const [keyId, signature] = [parameters.get('keyid'), parameters.get('signature')]
    if (!keyId || !signature) throw badSignature('it must have a keyId and a signature')
    const covered = (parameters.get('headers') ?? '').toLowerCase().trim().split(/\s+/)
    if (new Set(covered).size < covered.length) throw badSignature('it covers a field twice')
    for (const names of [['(request-target)'], ['host'], ['date', '(created)']]) {
      if (!names.some((name) => covered.includes(name))) throw badSignature(`it must cover ${names.join(' or ')}`)
    }

    const lineValue = (name: string, target: string): string => {
      if (name === '(request-target)') return `${request.method.toLowerCase()} ${target}`
      return (
        (/^\((created|expires)\)$/.test(name) && parameters.get(name.slice(1, -1))) || coveredField(request, name, root)
      )
    }
    // Older releases of Mastodon leave the query out.
    const { path, query } = partsOf(request.target)
    const targets = new Set([path + query, path])
    const texts = [...targets].map((target) => covered.map((name) => `${name}: ${lineValue(name, target)}`).join('\n'))

    const time = (name: string): number => Number(parameters.get(name)) * 1000
    const created = covered.includes('(created)') ? time('created') : Date.parse(request.header('date') ?? '')
    checkTime(created, parameters.has('expires') ? time('expires') : undefined, now)
    checkDigest(request, covered)
    const label = parameters.get('algorithm')?.toLowerCase()
    return { keyId, isBy: keyTest(CAVAGE_LABELS, label, texts, Buffer.from(signature, 'base64')) }
  },
}

function parametersOf(header: string): Map<string, string> {
  // Some peers prefix the value with `Signature`, as in an `Authorization` header.
  const text = header.trim().replace(/^Signature\s+/i, '')
  const parameters = new Map<string, string>()
  let length = 0
  for (const [whole, name = '', quoted, bare] of text.matchAll(/(\w+)=(?:"([^"]*)"|([^\s",]+))\s*(?:,\s*|$)/gy)) {
    if (parameters.has(name.toLowerCase())) throw badSignature(`it repeats the parameter ${name}`)
    parameters.set(name.toLowerCase(), quoted ?? bare ?? '')
    length += whole.length
  }
  if (length < text.length) throw badSignature('the Signature field cannot be parsed')
  return parameters
}
