// The rules that choose, join and convert their children.
import { textOf } from '../../markup/tree.js'
import { separated } from '../nodes.js'
import { parseNodes, withoutProlog } from '../parse.js'
import { codeOf, sourceOf } from '../print.js'
import type { Rules, SiteRule } from '../site.js'

const condition: SiteRule = (call, environment, site) => {
  const holds = [...call.attributes].every(
    ([name, wanted]) => sourceOf(site.valueOf(name, environment) ?? []) === sourceOf(wanted),
  )
  const branch = call.children.filter(({ kind }) => kind !== 'text')[holds ? 0 : 1]
  return branch ? [branch] : []
}

export const CONTROL_RULES: Rules = {
  if: condition,
  dummy_: ({ children }) => children,
  main_: ({ children }) => children,
  list: ({ children, attributes }) =>
    separated(
      children.map((child) => [child]),
      attributes.get('sep') ?? [],
    ),
  'as-cdata': ({ children }) => sourceOf(children),
  'as-xml': (call, _, site) => withoutProlog(parseNodes(codeOf(call.children), call.at ?? site.page.document.at)),
  error_: (call, environment, site) => {
    site.problems.error(call.at, textOf(site.stabilise(call.children, environment)).trim())
    return []
  },
}
