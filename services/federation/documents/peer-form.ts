import { isTakenByMastodon } from '../../media/images/mastodon-limits.js'
import { objectPart } from '../iris.js'
import { type AsObject, hasType, isObject, objectOf, PUBLIC, withContext } from '../vocabulary/document.js'
import { inWireForm } from '../vocabulary/wire-form.js'
import { EVERYONE, readersOf } from './audience.js'

/** An activity as the body of a delivery. */
export function deliveredText(activity: AsObject): string {
  return JSON.stringify(withContext(forPeers(activity)))
}

/**
 * A post or a profile as other servers get it, alone, in an activity or in a page. What is stored stays as its actor
 * wrote it, so this holds for older posts too.
 */
export function forPeers(document: AsObject): AsObject {
  const shown = isOwnPost(document) ? postForPeers(document) : { ...document }
  for (const key of ['object', 'orderedItems']) if (key in shown) shown[key] = mapped(shown[key], forPeers)
  if ('inbox' in shown) {
    for (const key of ['icon', 'image'])
      if (key in shown) shown[key] = mapped(shown[key], (image) => rendition(image, 'profile'))
  }
  return shown
}

/** FEP-044f. Anyone may quote a public post, unless it has a policy of its own for that. */
export function quotePolicyOf(post: AsObject): AsObject | undefined {
  if (!readersOf(post, undefined).includes(EVERYONE)) return undefined
  return objectOf(objectOf(post.interactionPolicy)?.canQuote) ?? { automaticApproval: [PUBLIC] }
}

function isOwnPost({ id, replies }: AsObject): boolean {
  return id !== undefined && replies === objectPart(id, 'replies')
}

function postForPeers(post: AsObject): AsObject {
  const canQuote = quotePolicyOf(post)
  // Lemmy refuses a comment with a Video or an Audio (protocol/page.rs). Mastodon calls every file a Document.
  const mayReachLemmy = post.inReplyTo != null || post.audience != null
  const attachment = mapped(post.attachment, (file) =>
    mayReachLemmy && hasType(file, 'Video', 'Audio') ? { ...file, type: 'Document' } : rendition(file, 'attachment'),
  )
  return inWireForm({
    ...post,
    attachment,
    ...(canQuote && { interactionPolicy: { ...objectOf(post.interactionPolicy), canQuote } }),
  })
}

/** An upload that Mastodon would drop is replaced by its preview. */
function rendition(image: AsObject, use: 'attachment' | 'profile'): AsObject {
  const { icon, contentSize, ...rest } = image
  const preview = objectOf(icon)
  if (!preview || preview.url !== `${image.url}/preview`) return image
  const pixels = Number(image.width) * Number(image.height)
  if (isTakenByMastodon({ type: String(image.mediaType), pixels, bytes: Number(contentSize ?? 0) }, use)) return image
  return { ...rest, mediaType: preview.mediaType, url: preview.url }
}

function mapped(property: unknown, change: (object: AsObject) => AsObject): unknown {
  if (Array.isArray(property)) return property.map((value) => mapped(value, change))
  return isObject(property) ? change(property) : property
}
