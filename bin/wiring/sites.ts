import type { Core, Federation, Sites } from '../../services/services.js'
import { Articles } from '../../services/sites/publishing/articles.js'
import { SiteFiles } from '../../services/sites/publishing/site-files.js'
import { SitePublisher } from '../../services/sites/publishing/site-publisher.js'

export function wireSites({ config, store, clock }: Core, { actors, outbox, iris }: Federation): Sites {
  const files = new SiteFiles(store, actors, config)
  return { files, publisher: new SitePublisher({ store, files, articles: new Articles(outbox, iris), iris, clock }) }
}
