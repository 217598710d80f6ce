import type { LocalActor } from '../../../services/federation/actors/actors.js'
import { actorPart } from '../../../services/federation/iris.js'
import { hasType, idOf, objectsOf, textOf } from '../../../services/federation/vocabulary/document.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { shownLink } from '../links.js'
import type { PageContext } from '../page-context.js'
import { htmlProse, previewText } from '../prose.js'
import type { Values } from '../rendering/fill.js'
import { imageAddressOf } from './attachments.js'
import { localPerson } from './people.js'

export const ATOM_TYPE = 'application/atom+xml'

const TABS = [
  ['objects', 'tab-posts'],
  ['followers', 'tab-followers'],
  ['following', 'tab-following'],
] as const

export function feedAddress({ iri }: LocalActor): string {
  return `${iri}/feed`
}

export function summaryOf({ profile }: LocalActor): string | undefined {
  return excerpt(previewText(textOf(profile, 'summary') ?? ''))
}

/** The header of each of an actor's pages. `shown` is the collection below it. */
export async function profileHead(context: PageContext, actor: LocalActor, shown: string): Promise<Values> {
  const { iri, profile } = actor
  const fields = objectsOf(profile.attachment).filter((field) => hasType(field, 'PropertyValue'))
  const tabs = TABS.map(async ([part, noun]) => {
    const size = await context.collections.size({ iri: actorPart(iri, part), host: iri })
    const [count, name] = [context.locale.number(size), context.locale.count(noun, size)]
    return { tab: { name, count, url: part === 'objects' ? iri : actorPart(iri, part), current: part === shown } }
  })
  return {
    person: localPerson(context, actor),
    profile: {
      header: context.site.loadable(imageAddressOf(profile.image)),
      summary: await htmlProse(textOf(profile, 'summary'), iri, Infinity, true),
      automated: hasType(profile, 'Service', 'Application'),
      since: context.locale.date(Date.parse(String(profile.published)) || actor.createdAt, 'monthAndYear'),
      feed: feedAddress(actor),
      site: await context.sites.files.home(actor),
      movedTo: shownLink(idOf(profile.movedTo)),
      fields: await Promise.all(
        fields.map(async (field) => ({
          field: {
            name: textOf(field, 'name'),
            value: await htmlProse(String(field.value ?? ''), iri, Infinity, true),
          },
        })),
      ),
      tabs: await Promise.all(tabs),
    },
  }
}
