import { constants, type KeyObject, verify } from 'node:crypto'
import { badSignature } from './scheme.js'

interface Algorithm {
  keyType: 'rsa' | 'ed25519'
  hash: string | null
  padding?: number
}

const RSA_SHA256: Algorithm = { keyType: 'rsa', hash: 'sha256' }
const RSA_SHA512: Algorithm = { keyType: 'rsa', hash: 'sha512' }
const ED25519: Algorithm = { keyType: 'ed25519', hash: null }

/** By the labels of both schemes. `hs2019`, like no label, leaves the choice to the key. */
const ALGORITHMS = new Map<string, Algorithm[]>([
  ['hs2019', [RSA_SHA256, RSA_SHA512, ED25519]],
  ['rsa-sha256', [RSA_SHA256]],
  ['rsa-sha512', [RSA_SHA512]],
  ['rsa-v1_5-sha256', [RSA_SHA256]],
  ['rsa-pss-sha512', [{ ...RSA_SHA512, padding: constants.RSA_PKCS1_PSS_PADDING }]],
  ['ed25519', [ED25519]],
])

/** Gives the test of whether a key made `signature` over one of `texts`. */
export function keyTest(
  label: string | undefined,
  texts: string[],
  signature: Uint8Array,
): (key: KeyObject) => boolean {
  const algorithms = ALGORITHMS.get(label?.toLowerCase() ?? 'hs2019')
  if (!algorithms) throw badSignature(`its algorithm must be one of ${[...ALGORITHMS.keys()].join(', ')}`)
  return (key) =>
    algorithms.some(
      ({ keyType, hash, padding }) =>
        keyType === key.asymmetricKeyType &&
        // Node reads header fields as Latin-1, so this gives back the bytes that were sent.
        texts.some((text) => verify(hash, Buffer.from(text, 'latin1'), { key, padding }, signature)),
    )
}
