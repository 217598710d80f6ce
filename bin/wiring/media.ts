import type { Application } from '../../lib/index.js'
import { MediaFile, MediaPreview } from '../../resources/media/media-file.js'
import { MediaFolder } from '../../resources/media/media-folder.js'
import { BlobKeeper } from '../../services/media/blob-keeper.js'
import { FolderStore } from '../../services/media/folder-store.js'
import { MediaLibrary } from '../../services/media/media-library.js'
import { S3Store } from '../../services/media/s3-store.js'
import { Spool } from '../../services/media/spool.js'
import { TransferClient } from '../../services/net/transfer-client.js'
import type { Core, Worker } from './core.js'
import type { Services } from './services.js'

export interface Media {
  /** There is none without `media_path`. */
  library?: MediaLibrary
  workers: Worker[]
}

export function wireMedia({ config, store, clock, logger }: Core): Media {
  const { media_path, s3, limits, root_iri } = config
  if (!media_path) return { workers: [] }
  const [path, folder] = media_path
  const blobs = s3 ? new S3Store(s3, new TransferClient(limits.fetch_seconds)) : new FolderStore(folder)
  const parts = { store, clock, blobs, spool: new Spool(folder) }
  const keeper = new BlobKeeper({ ...parts, logger })
  return { library: new MediaLibrary({ ...parts, keeper, limits, root: `${root_iri}${path}/` }), workers: [keeper] }
}

export function routeMedia(app: Application, { config, federation, media: { library } }: Services): void {
  if (!library) return
  const context = { ...federation, library, limits: config.limits }
  const folder = `/${config.media_path?.[0]}/:name` as const
  app
    .route(folder, MediaFolder, context)
    .route(`${folder}/`, MediaFolder, context)
    .route(`${folder}/:file`, MediaFile, context)
    .route(`${folder}/:file/preview`, MediaPreview, context)
}
