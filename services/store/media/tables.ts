import type { Generated } from 'kysely'

export interface MediaTables {
  /** A file under one of an actor's names. `blob` and `preview_blob` are keys in the blob store. */
  uploads: {
    seq: Generated<number>
    actor: string
    name: string
    media_type: string
    size: number
    /** SHA-256, in hex. */
    hash: string
    blob: string
    alt: string | null
    width: number | null
    height: number | null
    blurhash: string | null
    preview_blob: string | null
    preview_size: number | null
    stored_at: number
  }
  /**
   * Keys that may hold bytes, but that no upload refers to. Each is removed once it is due.
   * A `due_at` of 0 is final: such a key is never used again.
   */
  loose_blobs: { blob: string; due_at: number }
}
