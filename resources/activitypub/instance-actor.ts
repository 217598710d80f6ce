import type { Cors, Providers } from '../../lib/index.js'
import { instanceDocument } from '../../services/federation/profile.js'
import { ServerResource } from '../server-resource.js'
import type { FederationContext } from './context.js'
import { providesDocument } from './representations.js'

/** The actor that signs the server's own requests. */
export class InstanceActor extends ServerResource<Record<never, never>, FederationContext> {
  override cors(): Cors {
    return { origins: '*' }
  }

  override contentTypesProvided(): Providers {
    return providesDocument(async () => instanceDocument(await this.context.actors.instance(), this.context.iris))
  }
}
