import { HttpError, ok } from 'turnout'
import { accepts, BODY, fail, get, missing, post, put, remove, write } from './document.js'

const origin = 'https://app.example'
const preflight = (headers) => ({
  method: 'OPTIONS',
  headers: { origin, 'access-control-request-method': 'PUT', ...headers },
})

// biome-ignore format: a table
export default [
  ['a plain GET', {}, get(), 200, { text: BODY, 'content-type': 'text/html; charset=utf-8', etag: '"a"', 'content-length': '12' }],
  ['HEAD has the length of GET, and no body', {}, { method: 'HEAD' }, 200, { text: '', 'content-length': '12', etag: '"a"' }],
  ['an unavailable service', { serviceAvailable: false }, get(), 503],
  ['an unknown method that Node parses', {}, { method: 'PROPFIND' }, 501],
  ['a method that was added runs as POST does', { knownMethods: ['REPORT'], allowedMethods: ['REPORT'], ...accepts(() => ok(1)) }, write('REPORT'), 200, { text: '1' }],
  ['a target of 8 KiB', {}, { path: '/?'.padEnd(8192, 'x') }, 200],
  ['a target over 8 KiB', {}, { path: '/?'.padEnd(8193, 'x') }, 414],
  ['PATCH to a read-only resource', { allowedMethods: ['GET'] }, write('PATCH'), 405, { allow: 'GET, HEAD, OPTIONS' }],
  ['HEAD without GET', { allowedMethods: ['POST'] }, { method: 'HEAD' }, 405, { allow: 'POST, OPTIONS', text: '' }],
  ['a thrown 405 has Allow too', { allowedMethods: ['GET'], forbidden: fail(new HttpError(405)) }, get(), 405, { allow: 'GET, HEAD, OPTIONS' }],
  ['a rate limit, in whole seconds', { rateLimited: 1.2 }, get(), 429, { 'retry-after': '2' }],
  ['a malformed request', { malformedRequest: true }, get(), 400],
  ['no credentials', { isAuthorized: false }, put(), 401, { 'www-authenticate': 'Bearer' }],
  ['isAuthorized that returns nothing admits nobody', { isAuthorized: () => {} }, get(), 401],
  ['a challenge as the answer of isAuthorized admits nobody', { isAuthorized: 'Basic realm="x"' }, get(), 500, { reported: /override challenge/ }],
  ['nor does an error', { isAuthorized: new HttpError(401) }, get(), 500, { reported: /throw an HttpError/ }],
  ['undefined is none', { isAuthorized: false, challenge: undefined, errorTypesProvided: undefined }, get(), 401, { 'www-authenticate': 'Bearer', json: { status: 401 } }],
  ['also for what is accepted', { contentTypesAccepted: undefined }, post(), 415],
  ['what is provided', { contentTypesProvided: undefined }, get(), 406],
  ['and codings', { encodingsProvided: undefined }, get({ 'accept-encoding': 'gzip' }), 200, { vary: 'Accept' }],
  ['a challenge, also on a thrown 401', { isAuthorized: fail(new HttpError(401)), challenge: 'Basic realm="x"' }, get(), 401, { 'www-authenticate': 'Basic realm="x"' }],
  ['a forbidden request', { forbidden: true }, remove(), 403],
  ['OPTIONS lists what each method accepts', { contentTypesAccepted: (method) => ({ [`x/${method.toLowerCase()}`]() {}, 'image/*'() {} }), options: { DAV: '1' } }, { method: 'OPTIONS' }, 204,
    { allow: 'GET, HEAD, PUT, PATCH, POST, DELETE, QUERY, OPTIONS', 'accept-post': 'x/post, image/*', 'accept-patch': 'x/patch, image/*', 'accept-query': 'x/query, image/*', dav: '1', etag: null }],
  ['OPTIONS ignores preconditions', {}, { method: 'OPTIONS', headers: { 'if-match': '"x"' } }, 204],

  ['a preflight is answered before authorisation', { cors: { origins: '*', maxAge: 60 }, isAuthorized: false }, preflight({ 'access-control-request-headers': 'authorization' }), 204,
    { 'access-control-allow-origin': '*', 'access-control-allow-methods': /PUT/, 'access-control-allow-headers': 'authorization', 'access-control-max-age': '60' }],
  ['a preflight gets the listed fields only', { cors: { origins: '*', headers: ['X-A'] } }, preflight({ 'access-control-request-headers': 'x-b' }), 204, { 'access-control-allow-headers': 'X-A' }],
  ['a preflight from another origin gets nothing', { cors: { origins: ['https://other.example'] } }, preflight(), 204, { 'access-control-allow-origin': null, 'access-control-allow-methods': null, vary: 'Origin' }],
  ['a named origin may send credentials', { cors: { origins: origin, credentials: true, expose: ['Link'] } }, get({ origin }), 200,
    { 'access-control-allow-origin': origin, 'access-control-allow-credentials': 'true', 'access-control-expose-headers': 'Link', vary: /Origin/ }],
  ['an error is shared', { cors: { origins: '*' }, isAuthorized: false }, get({ origin }), 401, { 'access-control-allow-origin': '*' }],
  ['so is one from before cors is asked', { cors: { origins: '*' }, serviceAvailable: false }, get({ origin }), 503, { 'access-control-allow-origin': '*' }],
  ['without cors, nothing is shared', {}, preflight(), 204, { 'access-control-allow-origin': null }],

  ['a missing resource', missing, get(), 404],
  ['GET of a missing resource, with If-Match', missing, get({ 'if-match': '"a"' }), 404],
  ['GET of a missing resource, with a foreign Accept', missing, get({ accept: 'image/png' }), 404],
  ['a read of what has moved', { ...missing, movedPermanently: '/café x' }, get(), 301, { location: '/caf%C3%A9%20x' }],
  ['a write to what has moved keeps its method', { ...missing, movedPermanently: '/b%20' }, put(), 308, { location: '/b%20' }],
  ['a location cannot add a field', { ...missing, movedTemporarily: '/b\r\nx: y' }, get(), 307, { location: '/b%0D%0Ax:%20y', x: null }],
  ['what once existed', { ...missing, previouslyExisted: true }, get(), 410],
  ['PUT creates, also what once existed', { ...missing, previouslyExisted: true }, put(), 201, { written: ['new'] }],
  ['POST to a missing resource', missing, post(), 404],
  ['POST to a missing resource that allows it', { ...missing, allowMissingPost: true }, post(), 204, { written: ['new'] }],
  ['DELETE of a missing resource', missing, remove(), 404],
]
