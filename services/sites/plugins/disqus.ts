import type { Rules } from '../site.js'

export const DISQUS_RULES: Rules = {
  // With children, it is the <comments> of RSS.
  comments: (call, _, site) => (call.children.length > 0 ? undefined : site.library.template('disqus.tmpl', call.at)),
}
