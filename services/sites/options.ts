import type { DocumentCache } from './project.js'

export interface BuildOptions {
  /** Replaces the main document's `site-url`. */
  readonly siteUrl?: string
  /** What the names of the actor's saved calendars are put after. Only a published site has it. */
  readonly calendarsUrl?: string
  /** Paths in the source tree, which are searched before `.stog/templates` and `.stog/modules`. */
  readonly templateFolders?: readonly string[]
  readonly moduleFolders?: readonly string[]
  /** Builds this language alone, into files that end in its name. */
  readonly language?: string
  /** The language of dates, when `language` does not say. */
  readonly defaultLanguage?: string
  /** Site-wide definitions, each written `NAME:XML`. */
  readonly definitions?: readonly string[]
  /** A reference to the one document to write. */
  readonly only?: string
  /** A filter that replaces the test of `published`. */
  readonly publishOnly?: string
  readonly packages?: readonly string[]
  /** Compiles these files alone, with no month, keyword or topic pages. */
  readonly files?: readonly string[]
  readonly showsDrafts?: boolean
  /** The time of the build, for the rules that ask for it. */
  readonly now?: number
  readonly cache?: DocumentCache
}
