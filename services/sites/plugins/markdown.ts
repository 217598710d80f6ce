import { markdownElementNodes } from '../markdown/body.js'
import { codeOf } from '../print.js'
import type { Rules } from '../site.js'

export const MARKDOWN_RULES: Rules = {
  markdown: (call, _, site) => {
    if (call.attributes.has('command')) {
      site.problems.warn(call.at, 'the command of <markdown> is not run; its text is read as CommonMark', 'markdown')
    }
    return markdownElementNodes(codeOf(call.children), call.at ?? site.page.document.at)
  },
}
