import type { Acceptors, Body, Outcome } from '../../lib/index.js'
import { ACCEPTED_RANGES } from '../../services/media/file-format.js'
import type { IncomingFile, MediaLibrary } from '../../services/media/media-library.js'
import { ActorResource } from '../shared/actor-resource.js'
import type { ServerContext } from '../shared/context.js'

/** `curl -T` sends no type, which counts as the first of these, and `curl --data-binary` sends the second. */
const CURL_TYPES = ['application/octet-stream', 'application/x-www-form-urlencoded']

export const UPLOAD_RANGES = [...ACCEPTED_RANGES, ...CURL_TYPES]

export interface MediaContext extends ServerContext {
  library: MediaLibrary
}

/** Something that takes an actor's uploads. */
export class MediaResource<Params extends { name: string } = { name: string }> extends ActorResource<
  Params,
  MediaContext
> {
  override maxBodyBytes(): number {
    return this.context.config.limits.upload_bytes
  }

  protected override bodyLimitKey(): string {
    return 'limits.upload_bytes'
  }

  /** The acceptors for a body that is the file itself. */
  protected acceptsFile(take: (file: IncomingFile) => Promise<Outcome>): Acceptors {
    const length = Number(this.request.header('content-length') ?? 0)
    const accept = (body: Body): Promise<Outcome> => take({ type: body.type, length, read: () => body.stream() })
    return Object.fromEntries(UPLOAD_RANGES.map((range) => [range, accept]))
  }
}
