import { z } from 'zod'
import type { Description } from '../../lib/index.js'
import { FORMATS } from '../../services/events/formats.js'
import { READABLE_TYPES } from '../../services/federation/vocabulary/read-document.js'
import { Featured, Followers, Following, Liked } from '../activitypub/actor-collections.js'
import { ActorInbox, SharedInbox } from '../activitypub/inboxes.js'
import { InstanceActor } from '../activitypub/instance-actor.js'
import { ActorOutbox } from '../activitypub/outbox.js'
import { paging } from '../activitypub/paging.js'
import { Profile } from '../activitypub/profile.js'
import { ActorProxy } from '../activitypub/proxy.js'
import { PublicTimeline } from '../activitypub/public-timeline.js'
import { ACTIVITY_JSON, providesDocument } from '../activitypub/representations.js'
import { Likes, PostedActivity, PostedObject, Replies, Shares } from '../activitypub/stored-documents.js'
import { HostMeta } from '../discovery/host-meta.js'
import { NodeInfo, NodeInfoLinks } from '../discovery/nodeinfo.js'
import { WebFinger } from '../discovery/webfinger.js'
import { CalendarDefinition } from '../events/calendar-definition.js'
import { SavedEvent } from '../events/calendar-event.js'
import { CalendarResult } from '../events/calendar-result.js'
import { EventQuery } from '../events/event-query.js'
import { MediaFile, MediaPreview } from '../media/media-file.js'
import { MediaFolder } from '../media/media-folder.js'
import { UPLOAD_RANGES } from '../media/media-resource.js'
import { Health } from '../operations/health.js'
import { ActorFeed } from '../pages/social/actor-feed.js'
import { SitePage } from '../sites/site-page.js'
import { SiteSource, SiteSources } from '../sites/site-sources.js'

type Described = NonNullable<Description['GET']>

const JSON_TYPE = 'application/json'
const FORM = 'application/x-www-form-urlencoded'
const DOCUMENT_TYPES = Object.keys(providesDocument(() => ({})))
const RESULT_TYPES = Object.values(FORMATS).map(({ mediaType }) => mediaType)
const DEFINITION_TYPES = ['application/xml', 'application/rss+xml', 'text/calendar']

const document = z.looseObject({}).meta({ id: 'ActivityStreams', description: 'An ActivityStreams 2.0 document' })
const text = z.string().optional()
const texts = z.array(z.string()).optional()
const format = z.object({ rtype: z.enum(Object.keys(FORMATS)).optional() })
const eventQuery = format.extend({
  query: text,
  'query-url': text,
  source: texts,
  keyword: texts,
  text: texts,
  after: text,
  before: text,
  max: z.int().optional(),
  title: text,
})

/** A token that is not valid is 401 even for what is public, and any request may find the database down. */
function read(summary: string, rest: Described): Described {
  return { summary, anonymous: true, ...rest, errors: [401, 503, ...(rest.errors ?? [])] }
}

/** The refusals of services that any write can meet. */
function write(summary: string, rest: Described): Described {
  return { summary, ...rest, errors: [404, 410, 503, 507, ...(rest.errors ?? [])] }
}

function activityStreams(summary: string, rest?: Described): Described {
  return read(summary, { provides: [...DOCUMENT_TYPES, 'text/html'], response: document, ...rest })
}

function collection(summary: string, rest?: Described): Description {
  return { GET: activityStreams(summary, { query: paging, ...rest }) }
}

const takesDocument = { accepts: READABLE_TYPES, body: document }
const givesDocument = { provides: [ACTIVITY_JSON], response: document }
const delivery = write('Deliver an activity, with an HTTP signature', {
  ...takesDocument,
  anonymous: true,
  statuses: [202],
  errors: [401, 403, 409, 429, 502],
})
const calendarWrites = {
  PUT: write('Save a query, a feed or a calendar', { accepts: DEFINITION_TYPES, errors: [403, 422] }),
  DELETE: write('Delete a saved calendar', {}),
}
const runQuery = { provides: RESULT_TYPES, errors: [400, 403, 404, 413, 422, 502] }

/** What `openapi()` cannot derive from each class. Pages and their assets are no part of the API. */
export const DESCRIPTIONS = new Map<unknown, Description>([
  [Health, { GET: { summary: 'Whether the database can be read and written', provides: [JSON_TYPE] } }],
  [InstanceActor, { GET: activityStreams("The actor that signs the server's own requests") }],
  [SharedInbox, { POST: delivery }],
  [ActorFeed, { GET: read("An actor's public posts, as Atom", { provides: ['application/atom+xml'] }) }],
  [
    SavedEvent,
    {
      GET: read('One event, as a page or with .ics', {
        provides: ['text/html', 'text/calendar'],
        errors: [400, 422, 502],
      }),
    },
  ],
  [PublicTimeline, collection('Public activities of local actors')],
  [
    Profile,
    {
      GET: activityStreams("An actor's profile"),
      PUT: write('Replace the profile', { ...takesDocument, ...givesDocument, statuses: [200] }),
    },
  ],
  [ActorInbox, { ...collection('What an actor received', { anonymous: false }), POST: delivery }],
  [
    ActorOutbox,
    {
      ...collection('What an actor did'),
      POST: write('Post an activity or an object', {
        ...takesDocument,
        ...givesDocument,
        statuses: [201],
        errors: [409, 502],
      }),
    },
  ],
  [Followers, collection("An actor's followers")],
  [Following, collection('Whom an actor follows')],
  [Liked, collection('What an actor liked')],
  [Featured, collection("An actor's pinned posts")],
  [
    ActorProxy,
    {
      POST: write("Fetch a document with the actor's key", {
        accepts: [FORM],
        ...givesDocument,
        statuses: [200, 303],
        errors: [422, 502],
      }),
    },
  ],
  [PostedActivity, { GET: activityStreams('An activity') }],
  [PostedObject, { GET: activityStreams('A post or another object') }],
  [Likes, collection("An object's likes")],
  [Shares, collection("An object's shares")],
  [Replies, collection("An object's replies")],
  [
    EventQuery,
    {
      GET: read('Run a query for events', { ...runQuery, query: eventQuery }),
      POST: read('Run the query in the content', { ...runQuery, accepts: ['application/xml', FORM] }),
    },
  ],
  [
    CalendarResult,
    {
      GET: read("A saved calendar's events", {
        ...runQuery,
        query: format.extend({ text: texts, keyword: texts, only: z.int().optional() }),
      }),
      ...calendarWrites,
    },
  ],
  [
    CalendarDefinition,
    { GET: read('What was saved', { anonymous: false, provides: DEFINITION_TYPES }), ...calendarWrites },
  ],
  [
    MediaFolder,
    {
      ...collection("An actor's uploads", { anonymous: false, provides: DOCUMENT_TYPES }),
      POST: write('Upload a file, under a name that the server chooses', {
        accepts: [...UPLOAD_RANGES, 'multipart/form-data'],
        ...givesDocument,
        statuses: [201],
        errors: [409, 422],
      }),
    },
  ],
  [
    MediaFile,
    {
      GET: read('An uploaded file', { provides: ['*/*'] }),
      PUT: write('Upload a file', { accepts: UPLOAD_RANGES, ...givesDocument, errors: [409, 422] }),
      DELETE: write('Delete an upload', {}),
    },
  ],
  [MediaPreview, { GET: read('A small copy of an image', { provides: ['image/*'] }) }],
  [SitePage, { GET: read("A file of an actor's web site", { provides: ['*/*'] }) }],
  [
    SiteSources,
    {
      GET: read("The list of a site's sources", { anonymous: false, provides: [JSON_TYPE] }),
      POST: write('Build the sources, and publish the site', {
        provides: [JSON_TYPE],
        statuses: [200],
        errors: [409, 413, 422],
      }),
    },
  ],
  [
    SiteSource,
    {
      GET: read('A source of a site', { anonymous: false, provides: ['*/*'] }),
      PUT: write('Save a source', { accepts: ['*/*'], errors: [409, 422] }),
      DELETE: write('Delete a source', {}),
    },
  ],
  [
    WebFinger,
    {
      GET: {
        summary: 'Find an actor by its handle (RFC 7033)',
        query: z.object({ resource: z.string(), rel: texts }),
        provides: ['application/jrd+json', JSON_TYPE],
        errors: [410, 503],
      },
    },
  ],
  [HostMeta, { GET: { summary: 'Where WebFinger is', provides: ['application/xrd+xml', JSON_TYPE] } }],
  [NodeInfoLinks, { GET: { summary: 'Where NodeInfo is', provides: [JSON_TYPE] } }],
  [NodeInfo, { GET: { summary: "The server's software and size", provides: [JSON_TYPE], errors: [503] } }],
])
