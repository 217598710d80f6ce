import { escapeAttribute } from 'entities/escape'
import type { Providers } from '../../lib/index.js'
import { WellKnown } from './well-known.js'

/** RFC 6415: tells older software where WebFinger is. */
export class HostMeta extends WellKnown {
  override contentTypesProvided(): Providers {
    const link = {
      rel: 'lrdd',
      type: 'application/jrd+json',
      template: `${this.folder}webfinger?resource={uri}`,
    }
    return {
      'application/xrd+xml': () => `<?xml version="1.0" encoding="UTF-8"?>
<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0">
  <Link rel="${link.rel}" type="${link.type}" template="${escapeAttribute(link.template)}"/>
</XRD>
`,
      'application/json': () => ({ links: [link] }),
    }
  }
}
