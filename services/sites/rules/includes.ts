import { attribute, type Content, element, type XmlElement } from '../../markup/tree.js'
import type { Environment } from '../../templates/environment.js'
import { readBeside } from '../library.js'
import { eachElement, flag, type Nodes, withAttribute } from '../nodes.js'
import { parseNodes, withoutProlog } from '../parse.js'
import { htmlOf, sourceOf } from '../print.js'
import { mistake } from '../problems.js'
import type { Rules, Site, SiteRule } from '../site.js'

const include: SiteRule = (call, environment, site) => {
  const [file, href] = [attribute(call, 'file'), attribute(call, 'href')]
  try {
    if (file !== undefined) return includeFile(file, call, environment, site)
    if (href !== undefined) return includeElement(href, call, environment, site)
    throw mistake(call.at, `<${call.name}> needs a file or an href`)
  } catch (error) {
    // The rest of the page is still read, since other pages may link to its sections.
    site.spoil(site.documentIn(environment), error)
    return []
  }
}

function includeFile(name: string, call: XmlElement, environment: Environment, site: Site): Content {
  const beside = /^\.{0,2}\//.test(name) ? readBeside(site.documentIn(environment), name, call.at) : undefined
  if (flag(call, 'raw')) {
    const found = beside ?? site.library.templateFile(name)
    if (!found) throw mistake(call.at, `there is no template ${name}; for a file beside the document, write ./${name}`)
    return found.text
  }
  const nodes = beside ? withoutProlog(parseNodes(beside.text, beside.file)) : site.library.template(name, call.at)
  return [{ ...element('env_', {}, nodes), attributes: new Map(call.attributes).set('contents', call.children) }]
}

function includeElement(href: string, call: XmlElement, environment: Environment, site: Site): Content {
  const [reference, id] = splitReference(href)
  const target = reference ? site.resolve(reference, call.at) : site.documentIn(environment)
  const found = target && findById(site.pageOf(target).nodes ?? target.body, id)
  if (!found) {
    if (target) site.problems.error(call.at, `${target.path} has no id "${id ?? ''}" to include`)
    return `??${href}??`
  }
  const newId = call.attributes.get('id')
  const copy = flag(call, 'subs-only') ? found.children : [newId ? withAttribute(found, 'id', newId) : found]
  return flag(call, 'raw') ? sourceOf(copy) : copy
}

function findById(nodes: Nodes, id: string | undefined): XmlElement | undefined {
  let found: XmlElement | undefined
  eachElement(nodes, (candidate) => {
    if (id !== undefined && attribute(candidate, 'id') === id) found ??= candidate
  })
  return found
}

/** `REF#id` as its two parts. */
export function splitReference(href: string): [string, string | undefined] {
  const mark = href.indexOf('#')
  return mark < 0 ? [href, undefined] : [href.slice(0, mark), href.slice(mark + 1)]
}

export const INCLUDE_RULES: Rules = { include }

export const LATE_RULES: Rules = {
  inc: include,
  'late-inc': include,
  // Its text is HTML for a feed reader, in which a link's & must not be escaped twice.
  'late-cdata': ({ children }) => htmlOf(children),
}
