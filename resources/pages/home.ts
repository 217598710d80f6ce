import { EventQuery } from '../events/event-query.js'
import type { PageContext } from './page-context.js'
import type { Page } from './page-renderer.js'
import { homePage } from './social/server-pages.js'

/** The root: the home page, unless the request brings a query, as Erssical's clients send theirs here. */
export class Home extends EventQuery {
  protected override readsToken(): boolean {
    return this.bringsQuery() && super.readsToken()
  }

  protected override pageInstead(): ((context: PageContext) => Promise<Page>) | undefined {
    return this.bringsQuery() ? undefined : homePage
  }
}
