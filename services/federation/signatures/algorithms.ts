import { constants, type KeyObject, verify } from 'node:crypto'
import { badSignature } from './scheme.js'

interface Algorithm {
  keyType: 'rsa' | 'ed25519'
  hash: string | null
  padding?: number
  saltLength?: number
}

const RSA_SHA256: Algorithm = { keyType: 'rsa', hash: 'sha256' }
const RSA_SHA512: Algorithm = { keyType: 'rsa', hash: 'sha512' }
/** RFC 9421 section 3.3.1. */
const RSA_PSS: Algorithm = { ...RSA_SHA512, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 64 }
const ED25519: Algorithm = { keyType: 'ed25519', hash: null }

/** The algorithms that each label of a scheme may mean. */
type Labels = ReadonlyMap<string, Algorithm[]>

export const CAVAGE_LABELS: Labels = new Map([
  ['rsa-sha256', [RSA_SHA256]],
  ['rsa-sha512', [RSA_SHA512]],
  ['ed25519', [ED25519]],
  ['hs2019', [RSA_SHA256, RSA_SHA512, RSA_PSS, ED25519]],
])

/** Section 3.3: `alg` takes only the names of the registry. */
export const RFC_9421_LABELS: Labels = new Map([
  ['rsa-v1_5-sha256', [RSA_SHA256]],
  ['rsa-pss-sha512', [RSA_PSS]],
  ['ed25519', [ED25519]],
])

/** Returns a test of whether a key made `signature` over one of `texts`. Without a label, the key's type decides. */
export function keyTest(
  labels: Labels,
  label: string | undefined,
  texts: string[],
  signature: Uint8Array,
): (key: KeyObject) => boolean {
  const algorithms = label === undefined ? [...new Set([...labels.values()].flat())] : labels.get(label)
  if (!algorithms) throw badSignature(`its algorithm must be one of ${[...labels.keys()].join(', ')}`)
  return (key) =>
    algorithms.some(
      ({ keyType, hash, ...options }) =>
        keyType === key.asymmetricKeyType &&
        // Node reads headers as Latin-1, so this gives back the bytes that were sent.
        texts.some((text) => verify(hash, Buffer.from(text, 'latin1'), { key, ...options }, signature)),
    )
}
