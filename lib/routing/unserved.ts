import { Resource } from '../resource.js'
import { notFound } from '../response/refusals.js'

/**
 * Stands in where no resource can be made, so that the answer is made as every other is.
 * Its context is the reason; with none, no route matched.
 */
export class Unserved extends Resource<unknown, unknown> {
  override serviceAvailable(): boolean {
    // RFC 9110 §9.3.7: this asks about the server as a whole.
    if (this.request.method === 'OPTIONS' && this.request.target === '*') return true
    throw this.context ?? notFound(this)
  }
}
