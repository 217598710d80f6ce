import { attribute, type Content, element, type XmlElement } from '../markup/tree.js'
import type { Binding, Rule } from '../templates/environment.js'
import { flag, join, type Nodes } from './nodes.js'

type Caption = 'always' | 'when-titled' | 'never'

/** Each kind's label, and when a colon and the title follow its number. */
const KINDS: Record<string, [string, Caption]> = {
  figure: ['Figure', 'always'],
  theorem: ['Theorem', 'always'],
  remark: ['Remark', 'always'],
  prop: ['Proposition', 'when-titled'],
  property: ['Property', 'when-titled'],
  definition: ['Definition', 'when-titled'],
  corollary: ['Corollary', 'when-titled'],
  lemma: ['Lemma', 'never'],
}

const NUMBER = element('block-number_')
const TITLE = [element('block-title_')]

const numbered = (kind: string): Nodes => join(element(`math:${kind}-label`), ' ', NUMBER)
const part = (tag: string, name: string, content: Content): XmlElement => element(tag, { class: name }, content)
const titleOf = (call: XmlElement): Nodes => call.attributes.get('title') ?? []

function idOf(call: XmlElement): Record<string, string> {
  const id = attribute(call, 'id')
  return id ? { id } : {}
}

/** With `href` the element is a link to a block, and otherwise it is one. */
function blockRule(kind: string, make: (call: XmlElement) => { long: Nodes; short: Nodes; body: XmlElement }): Rule {
  return (call) => {
    const href = attribute(call, 'href')
    if (href) return [{ ...element('block', { href }), at: call.at }]
    const { long, short, body } = make(call)
    const attributes = { ...idOf(call), 'counter-name': kind, 'long-title-format': long, 'short-title-format': short }
    return [{ ...element('block', attributes, [body]), at: call.at }]
  }
}

function statement(kind: string, caption: Caption): Rule {
  return blockRule(kind, (call) => {
    const short = numbered(kind)
    const showsTitle = caption === 'always' || (caption === 'when-titled' && titleOf(call).length > 0)
    const long = showsTitle ? join(short, ': ', titleOf(call)) : short
    const parts = [part('div', 'title', TITLE), part('div', 'contents', call.children)]
    return { long, short, body: element('div', { class: kind, ...idOf(call) }, parts) }
  })
}

const proof = blockRule('proof', (call) => {
  const short = numbered('proof')
  const subject = attribute(call, 'of')
  let long = short
  const title = titleOf(call)
  // Stog shows no title that holds markup, and papers were written for that: "Proof of <doc …/>" would say it twice.
  if (title.length > 0 && title.every(({ kind }) => kind === 'text')) long = join(short, ': ', title)
  else if (subject) long = join(short, ' (', { ...element('doc', { href: subject }), at: call.at }, ')')
  const id = join(attribute(call, 'id') || join('proof', element('counter', { 'counter-name': 'proof' })), '__body')
  const button = { class: 'btn btn-info proof', 'data-toggle': 'collapse', href: join('#', id) }
  const parts = [
    element('button', button, join(element('math:proof-label'), '.')),
    element('div', { class: 'collapse', id }, [part('div', 'title', TITLE), part('div', 'contents', call.children)]),
  ]
  return { long, short, body: element('div', { class: 'proof', ...idOf(call) }, parts) }
})

const equation = blockRule('equation', (call) => {
  const title = join('(', NUMBER, ')')
  const parts = [part('span', 'contents', join('$', call.children, '$')), part('span', 'title', TITLE)]
  return { long: title, short: title, body: element('span', { class: 'equation', ...idOf(call) }, parts) }
})

const quotedLink: Rule = (call) => {
  const attributes = { href: attribute(call, 'href') ?? '', quotes: String(flag(call, 'quotes', true)) }
  return [{ ...element('doc', attributes, call.children), at: call.at }]
}

/** The modules that a site gets unless it has its own of the same name. */
export const DEFAULT_MODULES: ReadonlyMap<string, ReadonlyMap<string, Binding>> = new Map([
  [
    'software',
    new Map<string, Binding>([
      ['sw-page', quotedLink],
      ['sw-post', quotedLink],
    ]),
  ],
  [
    'math',
    new Map<string, Binding>([
      ...Object.entries(KINDS).flatMap(([kind, [label, caption]]): [string, Binding][] => [
        [`math:${kind}`, statement(kind, caption)],
        [`math:${kind}-label`, label],
      ]),
      ['math:proof', proof],
      ['math:proof-label', 'Proof'],
      ['math:equation', equation],
      ['math:eqnarray', (call) => [element('table', { class: 'eqnarray', ...idOf(call) }, call.children)]],
      ['math:qed', '∎'],
    ]),
  ],
])
