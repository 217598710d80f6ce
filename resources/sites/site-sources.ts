import { lookup } from 'mime-types'
import { type Acceptors, HttpError, type Method, type Outcome, ok, type Providers } from '../../lib/index.js'
import { placeOf } from '../../services/sites/problems.js'
import { MAX_FILE_BYTES } from '../../services/sites/publishing/limits.js'
import type { SiteFile } from '../../services/sites/publishing/site-files.js'
import { ActorResource } from '../shared/actor-resource.js'

/** Sources hold drafts, and photos with their positions, so only the actor reads them. */
class SourceResource<Params extends { name: string }> extends ActorResource<Params> {
  protected override isOwnersOnly(): boolean {
    return true
  }

  override cacheControl(): string {
    return 'private, no-cache'
  }
}

/** The list of a site's sources. A POST builds and publishes them. */
export class SiteSources extends SourceResource<{ name: string }> {
  override allowedMethods(): Method[] {
    return ['GET', 'POST']
  }

  override contentTypesProvided(): Providers {
    return { 'application/json': async () => ({ files: await this.context.sites.files.listSources(this.actor) }) }
  }

  override async processPost(): Promise<Outcome> {
    const { problems, ...publication } = await this.context.sites.publisher.publish(this.actor)
    const [errors = [], warnings] = ['error', 'warning'].map((wanted) =>
      problems.filter(({ severity }) => severity === wanted).map((it) => ({ ...placeOf(it), message: it.message })),
    )
    if (errors.length === 0) return ok({ ...publication, warnings })
    throw new HttpError(422, `Nothing was published: ${errors[0]?.message}`, { extensions: { errors, warnings } })
  }
}

export class SiteSource extends SourceResource<{ name: string; path: string }> {
  private file: SiteFile | undefined

  private get type(): string {
    return lookup(this.params.path) || 'application/octet-stream'
  }

  override allowedMethods(): Method[] {
    return ['GET', 'PUT', 'DELETE']
  }

  override maxBodyBytes(): number {
    return MAX_FILE_BYTES
  }

  protected override bodyLimitKey(): string {
    return "the limit of a site's file"
  }

  override contentTypesAccepted(): Acceptors {
    return {
      '*/*': async (body) => this.context.sites.files.saveSource(this.actor, this.params.path, await body.bytes()),
    }
  }

  override async resourceExists(): Promise<boolean> {
    if (await super.resourceExists())
      this.file = await this.context.sites.files.find(this.actor, 'source', this.params.path)
    return this.file !== undefined
  }

  override contentTypesProvided(): Providers {
    this.headers.set('content-security-policy', 'sandbox')
    this.headers.set('x-content-type-options', 'nosniff')
    return { [this.type]: () => this.file?.content }
  }

  override chooseMediaType(): string {
    return this.type
  }

  override languagesProvided(): undefined {
    return undefined
  }

  override generateEtag(): string | undefined {
    return this.file?.hash
  }

  override deleteResource(): Promise<void> {
    return this.context.sites.files.deleteSource(this.actor, this.params.path)
  }
}
