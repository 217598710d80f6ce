import type { KeyObject } from 'node:crypto'

export interface Signer {
  keyId: string
  privateKey: KeyObject
}

/** Where the keys of local actors come from. */
export interface Signers {
  /** The instance actor's, which signs what no one actor asks for. */
  instance(): Promise<Signer>
  /** Also a deleted actor's, whose Delete is still to go out. */
  of(actorIri: string): Promise<Signer | undefined>
}
