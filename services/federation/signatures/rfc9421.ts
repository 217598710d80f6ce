import {
  type Dictionary,
  type InnerList,
  type Item,
  isInnerList,
  parseDictionary,
  serializeInnerList,
} from 'structured-headers'
import { keyTest, RFC_9421_LABELS } from './algorithms.js'
import { checkDigest, digestOf } from './digest.js'
import {
  badSignature,
  checkTime,
  coveredField,
  partsOf,
  type ReceivedRequest,
  type Scheme,
  type Signature,
  signText,
} from './scheme.js'

/** HTTP Message Signatures. */
export const rfc9421: Scheme = {
  async sign({ method, url, body }, signer, now) {
    const digest: Record<string, string> = body ? { 'content-digest': `sha-256=:${digestOf(body)}:` } : {}
    const covered = Object.entries({
      '@method': method,
      '@target-uri': url.origin + url.pathname + url.search,
      ...digest,
    })
    const input: InnerList = [
      covered.map(([name]): Item => [name, new Map()]),
      new Map(Object.entries({ created: Math.floor(now / 1000), keyid: signer.keyId, alg: 'rsa-v1_5-sha256' })),
    ]
    return {
      ...digest,
      date: new Date(now).toUTCString(),
      'signature-input': `sig1=${serializeInnerList(input)}`,
      signature: `sig1=:${await signText(signatureBase(covered, input), signer)}:`,
    }
  },

  /** A proxy may have added a signature of its own, so the first acceptable one is used. */
  read(request, root, now) {
    const signatures = dictionary(request, 'signature')
    const refusals: unknown[] = []
    for (const [label, input] of [...dictionary(request, 'signature-input')].slice(0, 3)) {
      try {
        const bytes = signatures.get(label)?.[0]
        if (!isInnerList(input) || !(bytes instanceof ArrayBuffer)) throw badSignature(`${label} is not whole`)
        return readOne(request, input, new Uint8Array(bytes), root, now)
      } catch (refusal) {
        refusals.push(refusal)
      }
    }
    throw refusals[0] ?? badSignature('the Signature-Input field is empty')
  },
}

function readOne(request: ReceivedRequest, input: InnerList, bytes: Uint8Array, root: URL, now: number): Signature {
  const { keyid: keyId, created, expires, alg } = Object.fromEntries(input[1])
  if (typeof keyId !== 'string' || created === undefined) throw badSignature('it must have keyid and created')
  const covered = input[0].map(([name, parameters]) => {
    if (typeof name !== 'string' || parameters.size > 0) throw badSignature('a component must be a plain name')
    return name
  })
  if (new Set(covered).size < covered.length) throw badSignature('it covers a component twice')

  const { path, query } = partsOf(request.target)
  const covers = (...names: string[]): boolean => names.some((name) => covered.includes(name))
  const coversTarget = covers('@request-target') || (covers('@path') && (query === '' || covers('@query')))
  if (!covers('@method') || !(covers('@target-uri') || (coversTarget && covers('@authority', 'host')))) {
    throw badSignature('it must cover @method and @target-uri')
  }
  const derived = new Map([
    ['@method', request.method],
    ['@target-uri', root.origin + path + query],
    ['@authority', root.host],
    ['@scheme', root.protocol.slice(0, -1)],
    ['@request-target', request.target],
    ['@path', path],
    ['@query', query || '?'],
  ])
  const values = covered.map((name): [string, string] => [name, derived.get(name) ?? coveredField(request, name, root)])
  checkTime(timeOf(created), expires === undefined ? undefined : timeOf(expires), now)
  checkDigest(request, covered)
  return { keyId, isBy: keyTest(RFC_9421_LABELS, alg?.toString(), [signatureBase(values, input)], bytes) }
}

/** Section 2.3. */
function timeOf(seconds: unknown): number {
  if (typeof seconds === 'number' && Number.isInteger(seconds)) return seconds * 1000
  throw badSignature('created and expires must be whole numbers of seconds')
}

/** Section 2.5. */
function signatureBase(covered: [string, string][], input: InnerList): string {
  return [...covered, ['@signature-params', serializeInnerList(input)]]
    .map(([name, value]) => `"${name}": ${value}`)
    .join('\n')
}

function dictionary(request: ReceivedRequest, name: string): Dictionary {
  const field = request.header(name) ?? ''
  let members: Dictionary
  try {
    members = parseDictionary(field)
  } catch {
    throw badSignature(`the ${name} field cannot be parsed`)
  }
  // The parser keeps the last of two duplicates, but another reader might keep the first. So refuse duplicates.
  const written = field.replace(/"(?:[^"\\]|\\.)*"/g, '').match(/[,;]/g)?.length ?? 0
  const parameters = [...members.values()].flatMap((member) => [member, ...(isInnerList(member) ? member[0] : [])])
  const kept = members.size - 1 + parameters.reduce((sum, [, { size }]) => sum + size, 0)
  if (written > Math.max(kept, 0)) throw badSignature(`the ${name} field repeats a parameter or a label`)
  return members
}
