import type { BlobStore } from '../media/blob-store.js'
import type { Spool } from '../media/spool.js'
import type { DatabaseSettings } from '../store/open-store.js'

/** Wraps the byte stream of one stage. It may count the bytes, and may abort the work by throwing. */
export type Watch = (chunks: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>

/** What backing up and restoring work with. Neither takes an open store, since opening one migrates it. */
export interface BackupParts {
  config: DatabaseSettings & { root_iri: string }
  /** There is none while uploads are off. */
  media: { blobs: BlobStore; spool: Spool } | undefined
  startStage(label: string, totalBytes: number): Watch
}

export interface Copied {
  rows: number
  files: number
}
