import type { LocalActor } from '../../../services/federation/actors/actors.js'
import { actorPart } from '../../../services/federation/iris.js'
import { hasType, idOf, objectsOf, textOf } from '../../../services/federation/vocabulary/document.js'
import { htmlToText } from '../../../services/markup/html-to-text.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { monthAndYear } from '../../../services/time/format-date.js'
import type { ServerContext } from '../../shared/context.js'
import { shownLink } from '../links.js'
import { htmlProse } from '../prose.js'
import type { Values } from '../rendering/fill.js'
import { imageAddressOf } from './attachments.js'
import { localPerson } from './people.js'

const TABS = [
  ['objects', 'post', 'posts'],
  ['followers', 'follower', 'followers'],
  ['following', 'following', 'following'],
] as const

export function summaryOf({ profile }: LocalActor): string | undefined {
  return excerpt(htmlToText(textOf(profile, 'summary') ?? ''))
}

/** The header of each of an actor's pages. `shown` is the collection below it. */
export async function profileHead(context: ServerContext, actor: LocalActor, shown: string): Promise<Values> {
  const { iri, profile } = actor
  const fields = objectsOf(profile.attachment).filter((field) => hasType(field, 'PropertyValue'))
  const tabs = TABS.map(async ([part, one, many]) => {
    const size = await context.collections.size({ iri: actorPart(iri, part), host: iri })
    const [count, name] = [size.toLocaleString('en'), size === 1 ? one : many]
    return { tab: { name, count, url: part === 'objects' ? iri : actorPart(iri, part), current: part === shown } }
  })
  return {
    person: localPerson(context, actor),
    profile: {
      header: context.site.loadable(imageAddressOf(profile.image)),
      summary: await htmlProse(textOf(profile, 'summary'), iri, Infinity, true),
      automated: hasType(profile, 'Service', 'Application'),
      since: monthAndYear(Date.parse(String(profile.published)) || actor.createdAt),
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
