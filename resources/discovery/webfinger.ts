import { HttpError, type Providers } from '../../lib/index.js'
import { WellKnown } from './well-known.js'

/** RFC 7033: finds an actor by its handle or its IRI. */
export class WebFinger extends WellKnown {
  private descriptor?: string

  override async resourceExists(): Promise<boolean> {
    const { query } = this.request
    const [resource, second] = query.getAll('resource')
    if (!resource || second !== undefined) throw new HttpError(400, 'Give one resource, as in ?resource=acct:NAME@HOST')
    this.descriptor = await this.context.directory.describe(resource, query.getAll('rel'))
    return this.descriptor !== undefined
  }

  override contentTypesProvided(): Providers {
    return { 'application/jrd+json': () => this.descriptor, 'application/json': () => this.descriptor }
  }
}
