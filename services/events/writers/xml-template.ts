import { MAX_OUTPUT_BYTES, outputTooLarge } from '../../markup/limits.js'
import { refusalAt } from '../../markup/position.js'
import { print } from '../../markup/print.js'
import { isName } from '../../markup/scanner.js'
import { attribute, childElements, namespaceOf, nodesOf, type XmlElement } from '../../markup/tree.js'
import { Refusal } from '../../refusal.js'
import { Environment, type Rule } from '../../templates/environment.js'
import { rewrite, StepBudget } from '../../templates/rewrite.js'
import { requireZone } from '../../time/named-zones.js'
import type { MergedEvent, Result } from '../result.js'
import { descriptionSanitiser } from './description-html.js'
import { ITEM_TAGS, type Item } from './item-tags.js'
import { writeEach } from './output.js'

/** Rewriting an item blocks the event loop, so its limit is low. */
const STEPS_PER_ITEM = 200_000
const STEPS_IN_ALL = 25_000_000

/** Rewrites the children of a query's `<template>`, as `asTemplate` gave it, once for each event. */
export async function writeXmlTemplate(result: Result, template: XmlElement | undefined): Promise<Buffer> {
  if (!template) throw new Refusal('malformed', 'XML output needs a <template> in the query. Add one.')
  const root = rootOf(template)
  const tail = `</${root.name}>`
  const head = print([root], 'polyglot').slice(0, -tail.length)
  const zone = requireZone(result.timeZone)
  const safeHtml = await descriptionSanitiser(result.events)
  const budget = new StepBudget(STEPS_IN_ALL)
  let item: Item
  const rules = Object.entries(ITEM_TAGS).map(([name, tag]): [string, Rule] => [name, () => tag(item) ?? ''])
  const environment = Environment.of(Object.fromEntries(rules))
  let bytes = Buffer.byteLength(head + tail)
  const write = (event: MergedEvent): string => {
    item = { event, source: result.sources[event.source], zone, safeHtml }
    const text = print(rewrite(template.children, environment, new StepBudget(STEPS_PER_ITEM, budget)), 'polyglot')
    bytes += Buffer.byteLength(text)
    if (bytes > MAX_OUTPUT_BYTES) throw outputTooLarge(template.at)
    return text
  }
  return writeEach(head, result.events, write, tail)
}

function rootOf(template: XmlElement): XmlElement {
  const name = attribute(template, 'tag')?.trim() ?? 'div'
  if (!isName(name)) throw refusalAt(template.at, 'malformed', `tag=${JSON.stringify(name)} is no element name`)
  const root = { ...template, name, attributes: new Map(template.attributes) }
  root.attributes.delete('tag')
  // The output is a separate document, so it must repeat the namespace prefixes that the query declared.
  for (const prefix of prefixesIn(root, new Set())) {
    const uri = prefix !== 'xml' && namespaceOf(template, `${prefix}:`)
    if (uri) root.attributes.set(`xmlns:${prefix}`, nodesOf(uri))
  }
  return { ...root, children: nodesOf('') }
}

function prefixesIn(element: XmlElement, found: Set<string>): Set<string> {
  for (const name of [element.name, ...element.attributes.keys()]) {
    if (name.includes(':')) found.add(name.slice(0, name.indexOf(':')))
  }
  for (const child of childElements(element)) prefixesIn(child, found)
  return found
}
