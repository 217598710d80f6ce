import type { KeyObject } from 'node:crypto'

export interface Signer {
  keyId: string
  privateKey: KeyObject
}

/** Where the keys of local actors come from. With no IRI, it returns the instance actor's. */
export interface Signers {
  signer(iri?: string): Promise<Signer>
}
