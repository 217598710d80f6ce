import { Application, type ApplicationOptions } from '../lib/index.js'
import { Featured, Followers, Following, Liked } from '../resources/activitypub/actor-collections.js'
import { ActorInbox, SharedInbox } from '../resources/activitypub/inboxes.js'
import { InstanceActor } from '../resources/activitypub/instance-actor.js'
import { ActorOutbox } from '../resources/activitypub/outbox.js'
import { Profile } from '../resources/activitypub/profile.js'
import { ActorProxy } from '../resources/activitypub/proxy.js'
import { PublicTimeline } from '../resources/activitypub/public-timeline.js'
import { Likes, PostedActivity, PostedObject, Replies, Shares } from '../resources/activitypub/stored-documents.js'
import { HostMeta } from '../resources/discovery/host-meta.js'
import { NodeInfo, NodeInfoLinks } from '../resources/discovery/nodeinfo.js'
import { WebFinger } from '../resources/discovery/webfinger.js'
import { CalendarDefinition } from '../resources/events/calendar-definition.js'
import { SavedEvent } from '../resources/events/calendar-event.js'
import { CalendarResult } from '../resources/events/calendar-result.js'
import { EventQuery } from '../resources/events/event-query.js'
import { MediaFile, MediaPreview } from '../resources/media/media-file.js'
import { MediaFolder } from '../resources/media/media-folder.js'
import { ApiDocument, describeServer } from '../resources/openapi/api-document.js'
import { Health } from '../resources/operations/health.js'
import { NotFound, SiteAsset, SiteLogo } from '../resources/pages/assets.js'
import { Home } from '../resources/pages/home.js'
import { PageRenderer } from '../resources/pages/page-renderer.js'
import { loadTemplates } from '../resources/pages/rendering/templates.js'
import { ActorFeed } from '../resources/pages/social/actor-feed.js'
import { CalendarCards } from '../resources/pages/social/calendar-cards.js'
import type { Issuer } from '../resources/shared/bearer-auth.js'
import { BearerAuth } from '../resources/shared/bearer-auth.js'
import type { ServerContext } from '../resources/shared/context.js'
import { RateLimit, trustedProxiesOf } from '../resources/shared/rate-limit.js'
import { renderError } from '../resources/shared/server-resource.js'
import { SitePage } from '../resources/sites/site-page.js'
import { SiteSource, SiteSources } from '../resources/sites/site-sources.js'
import { Directory } from '../services/federation/actors/directory.js'
import type { Services } from '../services/services.js'
import { StoreHealth } from '../services/store/health.js'
import { VERSION } from './version.js'

export interface RouteOptions extends Pick<ApplicationOptions, 'onError' | 'onResponse'> {
  /** A program's own routes. */
  extra?: Application
  issuer?: Issuer
}

/** The server's routes, and `extra` beside them, under the path of `root_iri`. */
export function createApplication(services: Services, { extra, issuer, ...observers }: RouteOptions = {}): Application {
  const { config, store, clock, federation, events, media } = services
  const site = createPageRenderer(services)
  const context: ServerContext = {
    ...services,
    ...federation,
    ...events,
    site,
    version: VERSION,
    directory: new Directory(federation.actors, federation.iris),
    auth: new BearerAuth(federation.actors, federation.tokens, issuer),
    rateLimit: new RateLimit(config, clock),
    calendarCards: new CalendarCards(events.saved),
  }
  const root = new Application()
    .route('/', Home, context)
    .route('/health', Health, { ...context, health: new StoreHealth(store, clock) })
    .route('/actor', InstanceActor, context)
    .route('/inbox', SharedInbox, context)
    .route('/public', PublicTimeline, context)
    .route('/actors/:name', Profile, context)
    .route('/actors/:name/inbox', ActorInbox, context)
    .route('/actors/:name/outbox', ActorOutbox, context)
    .route('/actors/:name/followers', Followers, context)
    .route('/actors/:name/following', Following, context)
    .route('/actors/:name/liked', Liked, context)
    .route('/actors/:name/featured', Featured, context)
    .route('/actors/:name/proxy', ActorProxy, context)
    .route('/actors/:name/outbox/:id', PostedActivity, context)
    .route('/actors/:name/objects/:id', PostedObject, context)
    .route('/actors/:name/objects/:id,likes', Likes, context)
    .route('/actors/:name/objects/:id,shares', Shares, context)
    .route('/actors/:name/objects/:id,replies', Replies, context)
    .route('/events', EventQuery, context)
    .route('/calendars/:name/:file', CalendarResult, context)
    .route('/calendars/:name/:file.query', CalendarDefinition, context)

  if (media.library) {
    const uploads = { ...context, library: media.library }
    const folder = `/${config.media_path?.[0]}/:name` as const
    root
      .route(folder, MediaFolder, uploads)
      .route(`${folder}/`, MediaFolder, uploads)
      .route(`${folder}/:file`, MediaFile, uploads)
      .route(`${folder}/:file/preview`, MediaPreview, uploads)
  }
  if (extra) root.mount('/', extra)
  root
    .route('/_site/style.css', SiteAsset, { ...context, asset: site.style })
    .route('/_site/icon.svg', SiteAsset, { ...context, asset: site.icon })
  let document: string | undefined
  const apiDocument = (): string => {
    document ??= describeServer(app, context)
    return document
  }
  // A program that served one of these paths before we did keeps it.
  const [feed, event, logo] = ['/actors/:name/feed', '/calendars/:name/:file/events/:id', '/_site/logo.webp'] as const
  if (!root.hasRoute(logo)) root.route(logo, SiteLogo, context)
  if (!root.hasRoute(feed)) root.route(feed, ActorFeed, context)
  if (!root.hasRoute(event)) root.route(event, SavedEvent, context)
  if (!['/openapi.json', '/:name.json', '/:name'].some((pattern) => root.hasRoute(pattern))) {
    root.route('/openapi.json', ApiDocument, { ...context, apiDocument })
  }
  const { route } = services.sites.files
  if (isFree(root, route))
    root.route(`/${route}/:name`, SitePage, context).route(`/${route}/:name/*path`, SitePage, context)
  if (isFree(root, 'site-sources')) {
    root.route('/site-sources/:name', SiteSources, context).route('/site-sources/:name/*path', SiteSource, context)
  }
  // The routes given to `startServer` may take every other path themselves.
  if (!root.hasRoute('/*path')) root.route('/*path', NotFound, context)

  // These are served at the host's root, even if `root_iri` has a path.
  const app: Application = new Application({
    lock: store.sharedLock,
    trustedProxies: trustedProxiesOf(config),
    errorPage: (...args) => renderError(context, ...args),
    ...observers,
  })
    .route('/.well-known/webfinger', WebFinger, context)
    .route('/.well-known/host-meta', HostMeta, context)
    .route('/.well-known/nodeinfo', NodeInfoLinks, context)
    .route('/.well-known/nodeinfo/:version', NodeInfo, context)
    .mount(new URL(config.root_iri).pathname, root)
  if (site.root !== '/') app.route(site.root.slice(0, -1), NotFound, context)
  return app
}

/** Whether no route could match a path below this first segment. */
function isFree(app: Application, segment: string): boolean {
  return !app.routes().some(({ pattern }) => pattern.startsWith(`/${segment}/`) || /^\/(\*|:.*\/)/.test(pattern))
}

/** Only a server reads the templates, so a mistake in one stops no command. */
function createPageRenderer({ config, logger }: Services): PageRenderer {
  const templates = loadTemplates(config.templates_dir)
  for (const path of templates.unused) {
    logger.warn(`${path} replaces no template, and none includes it: check its name (templates_dir)`)
  }
  return new PageRenderer(templates, config)
}
