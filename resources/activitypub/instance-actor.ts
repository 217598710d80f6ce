import type { Cors, Providers } from '../../lib/index.js'
import { instanceDocument } from '../../services/federation/actors/profile-document.js'
import { PageRepresentation } from '../pages/page-representation.js'
import { homePage } from '../pages/social/server-pages.js'
import { ServerResource } from '../shared/server-resource.js'
import { providesDocument } from './representations.js'

/** The actor that signs the server's own requests. Its page is the home page. */
export class InstanceActor extends ServerResource {
  override cors(): Cors {
    return { origins: '*' }
  }

  override contentTypesProvided(): Providers {
    const { actors, iris } = this.context
    return {
      ...providesDocument(async () => instanceDocument(await actors.instance(), iris)),
      ...new PageRepresentation(this, homePage).providers(),
    }
  }
}
