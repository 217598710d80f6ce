import type { Providers } from '../../lib/index.js'
import { type Format, formatNamed } from '../../services/events/query/formats.js'
import type { Query } from '../../services/events/query/query.js'
import { Refusal } from '../../services/refusal.js'
import { Representations } from './representations.js'
import { SavedCalendarResource } from './saved-calendar.js'

/** A saved calendar's events, for anyone. Only its actor sees the addresses of its sources. */
export class CalendarResult extends SavedCalendarResource {
  private representations: Representations | undefined

  override async contentTypesProvided(): Promise<Providers> {
    // A calendar that can no longer be run must still be replaced or deleted.
    if (!this.calendar || (!this.request.isSafe && !this.request.header('if-match'))) return {}
    const question = await this.context.questions.ofSaved(this.calendar)
    const options = { format: this.askedFormat(question.query), showsUrls: this.isOwner }
    this.representations = new Representations(this, this.context.results, question, options)
    return this.representations.providers()
  }

  override chooseMediaType(negotiated: string | undefined): string | undefined {
    return this.representations?.choose(negotiated)
  }

  override variances(): string[] {
    return ['Authorization']
  }

  /** It stands for the definition too, so that If-Match notices an edit that leaves today's events alone. */
  override async generateEtag(): Promise<string | undefined> {
    const definition = this.calendar?.hash
    try {
      const rendering = await this.representations?.render()
      return rendering && `${definition?.slice(0, 12)}${rendering.tag}`
    } catch (error) {
      if (this.request.isSafe || !(error instanceof Refusal)) throw error
      return definition
    }
  }

  override cacheControl(): string {
    return this.isOwner ? 'private, no-cache' : 'no-cache'
  }

  private get isOwner(): boolean {
    return this.login !== undefined && this.login.name === this.calendar?.owner
  }

  /** `.xml` is also what people call a query's file, so without a template it fixes nothing. */
  private askedFormat({ template }: Query): Format | undefined {
    const { extension } = this.file
    const name = extension && (extension !== 'xml' || template) ? extension : this.request.query.get('rtype')
    return name ? formatNamed(name) : undefined
  }
}
