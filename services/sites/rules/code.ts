// Code and formulas. No outside program is run: what would have been its input is shown.
import { attribute, element, trustedMarkup, type XmlElement } from '../../markup/tree.js'
import { highlight } from '../highlight.js'
import { onFirstUse } from '../libraries.js'
import { flag } from '../nodes.js'
import { codeOf } from '../print.js'
import type { Rules, SiteRule } from '../site.js'

const temml = onFirstUse<{ renderToString(tex: string, options: Record<string, boolean>): string }>('temml')
const DELIMITED = /^(?:\$\$(.*)\$\$|\\\[(.*)\\\]|\$(.*)\$|\\\((.*)\\\))$/s

function code(call: XmlElement, language = attribute(call, 'lang') ?? 'txt', isInline = false): XmlElement[] {
  const id = attribute(call, 'id')
  const attributes = { class: isInline ? 'icode' : `code-${language}`, ...(id && { id }) }
  return [
    element(isInline ? 'span' : 'pre', attributes, highlight(codeOf(call.children).replace(/^\n+/, ''), language)),
  ]
}

/** With the plugin `silencer`, the site has asked for just the code, and gets no warning. */
function notRun(language: string, silencer = ''): SiteRule {
  return (call, _, site) => {
    if (site.plugins.has(silencer)) return code(call, language)
    site.problems.warn(call.at, `<${call.name}> is not run; only its code is shown`, call.name)
    return flag(call, 'show-code', true) && call.children.length > 0 ? code(call, language) : []
  }
}

const formula: SiteRule = (call, _, site) => {
  const written = codeOf(call.children).trim()
  const [, dollars, brackets, inline, parentheses] = DELIMITED.exec(written) ?? []
  const displayMode = (dollars ?? brackets) !== undefined || written.startsWith('\\begin')
  try {
    const tex = dollars ?? brackets ?? inline ?? parentheses ?? written
    return [trustedMarkup(temml().renderToString(tex, { displayMode, xml: true, throwOnError: true }))]
  } catch (error) {
    const reason = error instanceof Error ? error.message.trim() : error
    site.problems.warn(call.at, `the formula is shown as code, since it cannot be read: ${reason}`)
    return code(call, 'latex')
  }
}

export const CODE_RULES: Rules = {
  hcode: (call) => code(call),
  icode: (call) => code(call, undefined, true),
  ocaml: (call) => code(call, 'ocaml'),
  'command-line': (call) => code(call, 'sh'),
  latex: formula,
  'latex-body': notRun('latex'),
  'ocaml-eval': notRun('ocaml', 'nocaml'),
  'ocaml-printf': notRun('ocaml', 'nocaml'),
  exec: notRun('sh', 'noexec'),
  dot: notRun('dot'),
  asy: notRun('asy'),
  graph: notRun('dot'),
}
