// What Markdown documents need beyond Stog's rules.
import { attribute } from '../../markup/tree.js'
import type { Rules } from '../site.js'

export const SOURCE_RULES: Rules = {
  /** The address of a source file: that of its page, if it is a document. Only the Markdown reader writes this. */
  'source-url_': (call, _, site) => {
    const path = attribute(call, 'path') ?? ''
    const document = site.documents.fromSource(path) ?? site.documents.at(path)
    return document ? site.urlOf(document) : site.urlOfFile(path)
  },
}
