import type { Providers } from '../../lib/index.js'
import { ACTIVITY_STREAMS } from '../../services/federation/vocabulary/document.js'
import { WellKnown } from './well-known.js'

const SCHEMA = 'http://nodeinfo.diaspora.software/ns/schema/'
/** Some crawlers know only one of them. What we say is valid in both. */
const VERSIONS = ['2.1', '2.0']

/** Lists the versions of NodeInfo that this server speaks. */
export class NodeInfoLinks extends WellKnown {
  override contentTypesProvided(): Providers {
    return { 'application/json': async () => ({ links: await this.links() }) }
  }

  /** Mobilizon and Gancio follow a server through the actor that is linked here (FEP-2677). */
  private async links(): Promise<object[]> {
    const actor = await this.context.actors.application()
    const links = VERSIONS.map((version) => ({
      rel: SCHEMA + version,
      href: `${this.folder}nodeinfo/${version}`,
    }))
    return actor ? [...links, { rel: `${ACTIVITY_STREAMS}#Application`, href: actor.iri }] : links
  }
}

/** What software this is, and how much it is used. */
export class NodeInfo extends WellKnown<{ version: string }> {
  override resourceExists(): boolean {
    return VERSIONS.includes(this.params.version)
  }

  override contentTypesProvided(): Providers {
    return { [`application/json; profile="${SCHEMA}${this.params.version}#"`]: () => this.describe() }
  }

  private async describe(): Promise<object> {
    const { actors, posts } = await this.context.actors.counts()
    const { name, summary } = await this.context.instance.details()
    return {
      version: this.params.version,
      software: { name: 'turnout', version: this.context.version },
      protocols: ['activitypub'],
      services: { inbound: [], outbound: [] },
      openRegistrations: false,
      usage: { users: { total: actors }, localPosts: posts },
      metadata: { nodeName: name, nodeDescription: summary },
    }
  }
}
