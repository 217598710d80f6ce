import type { Clock } from '../clock.js'
import type { Config } from '../config/config.js'
import type { Logger } from '../logger.js'
import { TransferClient } from '../net/transfer-client.js'
import { Refusal } from '../refusal.js'
import type { Store } from '../store/store.js'
import { BlobKeeper } from './blob-keeper.js'
import { FolderStore } from './folder-store.js'
import { MediaLibrary } from './media-library.js'
import { S3Store } from './s3-store.js'
import { Spool } from './spool.js'

export interface Media {
  library: MediaLibrary
  keeper: BlobKeeper
  close(): Promise<void>
}

/** Puts together the parts that the configuration asks for, or refuses if it turns uploads off. */
export function openMedia(core: { config: Config; store: Store; clock: Clock; logger: Logger }): Media {
  const { media_path, s3, limits, root_iri } = core.config
  if (!media_path) {
    throw new Refusal('forbidden', 'Uploads are off: add media_path: ("media", "media") to the configuration')
  }
  const [path, folder] = media_path
  const blobs = s3 ? new S3Store(s3, new TransferClient(limits.fetch_seconds)) : new FolderStore(folder)
  const parts = { ...core, blobs, spool: new Spool(folder) }
  const keeper = new BlobKeeper(parts)
  return {
    library: new MediaLibrary({ ...parts, keeper, limits, root: `${root_iri}${path}/` }),
    keeper,
    close: () => keeper.stop().then(() => blobs.close()),
  }
}
