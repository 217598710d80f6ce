import type { Config } from '../../services/config/config.js'
import { BlobManager } from '../../services/media/blob-manager.js'
import type { BlobStore } from '../../services/media/blob-store.js'
import { FolderStore } from '../../services/media/folder-store.js'
import { MediaLibrary } from '../../services/media/media-library.js'
import { S3Store } from '../../services/media/s3-store.js'
import { Spool } from '../../services/media/spool.js'
import { TransferClient } from '../../services/net/transfer-client.js'
import type { Core, Media } from '../../services/services.js'

/** Where the bytes of uploads are kept, unless uploads are off. */
export function createBlobs({ media_path, s3, limits }: Config): { blobs: BlobStore; spool: Spool } | undefined {
  if (!media_path) return undefined
  const [, folder] = media_path
  const blobs = s3 ? new S3Store(s3, new TransferClient(limits.fetch_seconds)) : new FolderStore(folder)
  return { blobs, spool: new Spool(folder) }
}

export function wireMedia({ config, store, clock, logger }: Core): Media {
  const storage = createBlobs(config)
  if (!storage) return { workers: [] }
  const parts = { ...storage, store, clock }
  const blobManager = new BlobManager({ ...parts, logger })
  const root = `${config.root_iri}${config.media_path?.[0]}/`
  return { library: new MediaLibrary({ ...parts, blobManager, limits: config.limits, root }), workers: [blobManager] }
}
