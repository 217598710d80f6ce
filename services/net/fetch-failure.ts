import { Refusal } from '../refusal.js'

/** Only `network` and `timeout` may go away by themselves. */
export type FetchFault = 'url' | 'address' | 'redirects' | 'size' | 'coding' | 'network' | 'timeout'

/** An outgoing request that got no whole answer. The message never holds the URL, which may be a secret. */
export class FetchFailure extends Refusal {
  constructor(
    readonly fault: FetchFault,
    message: string,
  ) {
    super('upstream', message)
  }

  get isTemporary(): boolean {
    return this.fault === 'network' || this.fault === 'timeout'
  }
}
