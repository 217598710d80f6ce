import type { Config } from '../../services/config/config.js'
import { BlobKeeper } from '../../services/media/blob-keeper.js'
import type { BlobStore } from '../../services/media/blob-store.js'
import { FolderStore } from '../../services/media/folder-store.js'
import { MediaLibrary } from '../../services/media/media-library.js'
import { S3Store } from '../../services/media/s3-store.js'
import { Spool } from '../../services/media/spool.js'
import { TransferClient } from '../../services/net/transfer-client.js'
import { hasUploads } from '../../services/store/media/uploads.js'
import type { Core, Worker } from './core.js'

export interface Media {
  /** There is none without `media_path`. */
  library?: MediaLibrary
  workers: Worker[]
}

/** Where the bytes of uploads are kept, unless uploads are off. */
export function createBlobs({ media_path, s3, limits }: Config): { blobs: BlobStore; spool: Spool } | undefined {
  if (!media_path) return undefined
  const [, folder] = media_path
  const blobs = s3 ? new S3Store(s3, new TransferClient(limits.fetch_seconds)) : new FolderStore(folder)
  return { blobs, spool: new Spool(folder) }
}

export function wireMedia({ config, store, clock, logger }: Core): Media {
  const storage = createBlobs(config)
  if (!storage) return { workers: [unservedUploadsCheck({ store, logger })] }
  const parts = { ...storage, store, clock }
  const keeper = new BlobKeeper({ ...parts, logger })
  const root = `${config.root_iri}${config.media_path?.[0]}/`
  return { library: new MediaLibrary({ ...parts, keeper, limits: config.limits, root }), workers: [keeper] }
}

function unservedUploadsCheck({ store, logger }: Pick<Core, 'store' | 'logger'>): Worker {
  let checking: Promise<void> | undefined
  const check = async (): Promise<void> => {
    if (!(await hasUploads(store))) return
    logger.warn('There are uploads, but media_path is not set, so their addresses answer 404: set it as it was')
  }
  return {
    start() {
      checking = check().catch((err: unknown) => logger.warn({ err }, 'Could not check for uploads'))
    },
    stop: async () => checking,
  }
}
