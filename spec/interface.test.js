// What programs are written against. A release may add to these lists, and never takes from them.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import * as engine from 'turnout'
import * as server from 'turnout/server'
import { createProgram } from '#bin/cli'
import { CALLBACKS } from '#lib/graph/defaults'
import { launch } from './support/command.js'
import { startServer } from './support/server.js'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))
const words = (text) => text.trim().split(/\s+/).sort()
const lines = (text) =>
  text
    .trim()
    .split(/\s*\n\s*/)
    .sort()

t.test('the exports', async (t) => {
  t.strictSame(Object.keys(manifest.exports), ['.', './server'])
  t.strictSame(Object.keys(manifest.bin).sort(), words('turnout stog taps taps_create_actor taps_add_token'))
  t.strictSame(
    Object.keys(engine),
    words(`Application HttpError Resource accepted bearerJwt created file ok represent seeOther weak
      Folder JsonResource eventStream openapi operation setCookie`),
  )
  t.strictSame(Object.keys(server), ['startServer'])
  t.strictSame(
    Object.getOwnPropertyNames(engine.Application.prototype).concat(Object.keys(new engine.Application())).sort(),
    words('constructor route routes hasRoute mount listen listener fetch'),
  )
  const declared = readFileSync(manifest.exports['.'].types, 'utf8').match(/\b[A-Z]\w+/g)
  t.strictSame(
    declared.filter((name) => !(name in engine)).sort(),
    words(`Acceptors ActionResult ApplicationOptions Body Cors Eventually FileSource ListenOptions Method Outcome Providers
      ResourceInit ResourceRequest ResponseSummary Seekable Server WeakTag
      CookieOptions Description Operations FolderOptions FormPart ListeningServer ServerEvent`),
  )
})

t.test('the callbacks, each of which the reference has', async (t) => {
  t.strictSame(
    CALLBACKS.toSorted(),
    words(`serviceAvailable knownMethods uriTooLong cors allowedMethods rateLimited malformedRequest isAuthorized challenge
      forbidden options contentTypesAccepted maxBodyBytes lockKey resourceExists movedPermanently movedTemporarily
      previouslyExisted allowMissingPost contentTypesProvided chooseMediaType languagesProvided encodingsProvided variances
      multipleChoices preconditionRequired generateEtag lastModified isConflict processPost deleteResource deleteCompleted
      cacheControl expires errorTypesProvided handleException finishRequest`),
  )
  const reference = readFileSync('docs/callbacks.md', 'utf8')
  t.strictSame(
    CALLBACKS.filter((name) => !reference.includes(`\`${name}`)),
    [],
  )
})

t.test('the commands and their flags, each of which the reference has', async (t) => {
  const listed = (command, path) => [
    [...path, ...command.options.map(({ long, short }) => long ?? short)].join(' '),
    ...command.commands.flatMap((inner) => listed(inner, [...path, inner.name()])),
  ]
  const found = listed(createProgram(), []).sort()
  t.strictSame(
    found,
    lines(`
      --version --config --init-conf
      serve
      instance
      instance show --json
      instance edit --name --summary --icon --language
      actor
      actor create --name --summary --type --language --icon --image --manually-approves-followers --inbox
      actor list --json
      actor show --turtle --json
      actor edit --name --summary --type --language --icon --image --manually-approves-followers --inbox --no-manually-approves-followers --file
      actor delete
      actor import
      token
      token add
      token list --json
      token revoke
      post --attach --alt --summary --language --reply-to --visibility
      edit
      delete --keep-media
      inbox --all --limit --json
      like --undo
      boost --undo
      pin --undo
      hide --undo
      media
      media list --json
      media delete
      followers --json
      following --json
      blocks --json
      follow
      unfollow
      block
      unblock
      requests --accept --reject --json
      query --rss --ical --json --xtmpl --debug
      calendar
      calendar save
      calendar list --json
      calendar show --json
      calendar cancel --undo
      calendar hide --undo
      calendar delete
      calendar sync --dry-run
      site
      site init
      site build --output --site-url --local --only --clean --tmpl --mods --lang --default-lang --def --publish-only --package --plugin --nocache --depcut -v --verbose -D
      site preview --port --tmpl --mods --lang --default-lang --def --publish-only --package --plugin
      site publish --dry-run --force
      site pull
      site delete
      queue --retry --drop --to --json
      backup
      restore
  `),
  )
  const reference = readFileSync('docs/commands.md', 'utf8')
  t.strictSame(
    found.flatMap(words).filter((word) => !reference.includes(word)),
    [],
  )
})

t.test('the routes', async (t) => {
  const calls = t.capture(engine.Application.prototype, 'route', engine.Application.prototype.route)
  await startServer(t)
  t.strictSame(
    calls
      .args()
      .map(([pattern]) => pattern)
      .sort(),
    words(`
      /health
      /openapi.json
      /actor
      /inbox
      /public
      /actors/:name
      /actors/:name/inbox
      /actors/:name/outbox
      /actors/:name/followers
      /actors/:name/following
      /actors/:name/liked
      /actors/:name/featured
      /actors/:name/feed
      /actors/:name/proxy
      /actors/:name/outbox/:id
      /actors/:name/objects/:id
      /actors/:name/objects/:id,likes
      /actors/:name/objects/:id,shares
      /actors/:name/objects/:id,replies
      /media/:name
      /media/:name/
      /media/:name/:file
      /media/:name/:file/preview
      /
      /events
      /calendars/:name/:file
      /calendars/:name/:file.query
      /calendars/:name/:file/events/:id
      /_site/style.css
      /_site/icon.svg
      /_site/logo.webp
      /sites/:name
      /sites/:name/*path
      /site-sources/:name
      /site-sources/:name/*path
      /*path
      /.well-known/webfinger
      /.well-known/host-meta
      /.well-known/nodeinfo
      /.well-known/nodeinfo/:version
  `),
  )
})

t.test('importing the engine loads no database, image or RDF code', async (t) => {
  const hook = 'export const resolve = (name, context, next) => (writeSync(1, name + "\\n"), next(name, context))'
  const source = `data:text/javascript,${encodeURIComponent(`import { writeSync } from 'node:fs'; ${hook}`)}`
  const program = `(await import('node:module')).register(${JSON.stringify(source)}); await import('turnout')`
  const { stdout } = await launch(process.execPath, ['--input-type=module', '-e', program]).exited
  const packages = new Set(lines(stdout).filter((name) => !/^(\.|node:)/.test(name)))
  t.strictSame([...packages], ['content-type', 'negotiator', 'structured-headers', 'turnout'])
})

t.test('the source uses each dependency, and no package that is not one', async (t) => {
  const source = ['lib', 'resources', 'services', 'bin']
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => file.endsWith('.ts'))
    .map((file) => readFileSync(file, 'utf8'))
  const imports = source
    .join('\n')
    .matchAll(
      /(?:^(?:import(?! type)|export|\}).* from |\b(?:import|require|(?:lazyImport|onFirstUse)<.*>)\()'(?!node:|\.)((?:@[^/]+\/)?[^/']+)/gm,
    )
  // The engine's declarations name Node's types.
  const used = new Set(['@types/node', ...[...imports].map(([, name]) => name)])
  t.strictSame([...used].sort(), Object.keys(manifest.dependencies).sort())
})
