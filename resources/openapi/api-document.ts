import { Application, type Cors, openapi, type Providers } from '../../lib/index.js'
import { fingerprint } from '../../services/fingerprint.js'
import type { ServerContext } from '../shared/context.js'
import { ServerResource } from '../shared/server-resource.js'
import { DESCRIPTIONS } from './descriptions.js'

interface ApiContext extends ServerContext {
  /** The document as JSON. */
  apiDocument(): string
}

/** The OpenAPI document of the server's own routes. */
export class ApiDocument extends ServerResource<Record<never, never>, ApiContext> {
  override cors(): Cors {
    return { origins: '*' }
  }

  override contentTypesProvided(): Providers {
    return { 'application/json': () => this.context.apiDocument() }
  }

  override generateEtag(): string {
    return fingerprint(this.context.apiDocument())
  }
}

/** A program's own routes are left out, since it has not asked to publish them. */
export function describeServer(app: Application, { config, version }: ServerContext): string {
  const own = new Application()
  for (const { pattern, Class } of app.routes()) {
    const description = DESCRIPTIONS.get(Class)
    if (description) own.route(pattern, Class, undefined, description)
  }
  return JSON.stringify(
    openapi(own, {
      info: { title: 'Turnout', version },
      servers: [{ url: new URL(config.root_iri).origin }],
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'From `turnout token add ACTOR NAME`' },
      },
    }),
  )
}
