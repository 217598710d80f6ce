import { createPublicKey, type KeyObject } from 'node:crypto'
import { fromBase58 } from '@exodus/bytes/base58.js'
import type { AsObject } from '../vocabulary/document.js'

/** Enough for RSA-8192. A longer key would make each verification slow. */
const MAX_LENGTH = 2000

/** The RSA or Ed25519 key in a `publicKeyPem` or, as FEP-521a has it, a `publicKeyMultibase`. */
export function publicKeyOf({ publicKeyPem: pem, publicKeyMultibase: multibase }: AsObject): KeyObject | undefined {
  try {
    const key = isShortText(pem) ? fromPem(pem) : isShortText(multibase) ? fromMultibase(multibase) : undefined
    const isStrongRsa = key?.asymmetricKeyType === 'rsa' && (key.asymmetricKeyDetails?.modulusLength ?? 0) >= 1024
    return isStrongRsa || key?.asymmetricKeyType === 'ed25519' ? key : undefined
  } catch {
    return undefined
  }
}

function isShortText(value: unknown): value is string {
  return typeof value === 'string' && value.length <= MAX_LENGTH
}

/** Goes by the bytes, so that neither the line breaks nor the label need be right. */
function fromPem(pem: string): KeyObject {
  const key = Buffer.from(pem.replace(/-----[A-Z ]+-----/g, ''), 'base64')
  try {
    return createPublicKey({ key, format: 'der', type: 'spki' })
  } catch {
    return createPublicKey({ key, format: 'der', type: 'pkcs1' })
  }
}

/** `z` is base58, and the first two bytes are the multicodec of the key's type. */
function fromMultibase(text: string): KeyObject | undefined {
  if (!text.startsWith('z')) return undefined
  const bytes = Buffer.from(fromBase58(text.slice(1)))
  const [codec, key] = [bytes.readUInt16BE(), bytes.subarray(2)]
  if (codec === 0x8524) return createPublicKey({ key, format: 'der', type: 'pkcs1' })
  if (codec !== 0xed01) return undefined
  return createPublicKey({ key: { kty: 'OKP', crv: 'Ed25519', x: key.toString('base64url') }, format: 'jwk' })
}
