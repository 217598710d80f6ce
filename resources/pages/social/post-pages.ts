import { type ObjectPart, objectPart } from '../../../services/federation/iris.js'
import { isActivity } from '../../../services/federation/vocabulary/activity-types.js'
import { threadOf } from '../../../services/reading/threads.js'
import type { Cursor } from '../../../services/store/federation/collections.js'
import type { StoredDocument } from '../../../services/store/federation/documents.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { ACTIVITY_JSON } from '../../activitypub/representations.js'
import type { PageContext } from '../page-context.js'
import type { Page } from '../page-renderer.js'
import type { Values } from '../rendering/fill.js'
import { activityCard, verbOf } from './activities.js'
import { listing } from './listing.js'
import { personAt, personCards } from './people.js'
import { postCard, postCards, previewOf, publicDocument } from './posts.js'

/** Deeper replies are not indented further, since a phone has no room for it. */
const DEEPEST_INDENT = 3

/** The page of a post or an activity that a stranger may read. */
export async function documentPage(context: PageContext, stored: StoredDocument): Promise<Page> {
  const { iri, owner, document } = stored
  const { name, avatar } = await personAt(context, owner)
  const head = { url: iri, alternates: { [ACTIVITY_JSON]: iri } }
  if (isActivity(document)) {
    const title = `${name} ${verbOf(stored, context.locale)}`
    return { ...head, template: 'activity.html', title, image: avatar, values: await activityCard(context, stored) }
  }
  const { title, description, image = avatar } = await previewOf(context, document)
  const { ancestors, replies, older, isCut } = await threadOf(context.store, stored)
  const thread = {
    parent: await Promise.all(ancestors.map((post) => postCard(context, post))),
    replies: await Promise.all(
      replies.map(async ({ post, depth }) => ({
        ...(await postCard(context, post)),
        reply: { depth: Math.min(depth, DEEPEST_INDENT) },
      })),
    ),
    earlier: older && `${objectPart(iri, 'replies')}?before=${older.before}`,
    cut: isCut,
    url: iri,
    followFirst: (await context.actors.findByIri(owner))?.inboxPolicy === 'followers',
  }
  return {
    ...head,
    template: 'post.html',
    title: title ?? (description ? `${name}: ${excerpt(description, 60)}` : name),
    description,
    image,
    values: { ...(await postCard(context, stored, true)), thread },
  }
}

/** A public post's replies, or those who liked or shared it in public. */
export async function reactionsPage(
  context: PageContext,
  post: StoredDocument,
  part: ObjectPart,
  cursor?: Cursor,
): Promise<Page> {
  const view = { iri: objectPart(post.iri, part), host: post.owner }
  const isReplies = part === 'replies'
  const { entries, paging } = await listing(context, view, cursor, (items) =>
    isReplies ? postCards(context, items) : actorsOf(context, items),
  )
  const count = await context.collections.size(view)
  const title = context.locale.count(`count-${part}`, count)
  const empty = context.locale.say(count === 0 ? `no-${part}` : 'reactions-private')
  const list = { title, empty, activities: [], liked: [], people: isReplies ? [] : entries }
  return {
    template: 'reactions.html',
    title,
    url: view.iri,
    alternates: { [ACTIVITY_JSON]: view.iri },
    values: { ...(await postCard(context, post)), list: { ...list, posts: isReplies ? entries : [] }, paging },
  }
}

async function actorsOf(context: PageContext, activities: string[]): Promise<Values[]> {
  const found = await Promise.all(activities.map((iri) => publicDocument(context, iri)))
  const owners = found.flatMap((activity) => activity?.owner ?? [])
  return personCards(context, owners)
}
