import { accepted, created, HttpError, ok, represent, seeOther } from 'turnout'
import { until } from '../../support/until.js'
import { accepts, BODY, fail, get, LARGE, missing, post, provides, put, remove, write } from './document.js'

/** Its state is the last text that it was given. */
const stateful = {
  contentTypesAccepted() {
    return {
      'text/plain': async (body) => {
        this.state = await body.text()
        return this.request.isSafe ? undefined : represent()
      },
    }
  },
  contentTypesProvided() {
    const { state } = this
    return { 'text/plain': () => state }
  },
  generateEtag() {
    return this.state ?? 'old'
  },
}
const uncreated = {
  ...stateful,
  resourceExists() {
    return this.state !== undefined
  },
}
const query = (headers) => write('QUERY', headers, 'asked')
const boom = new Error('secret cause')
const setting = (headers, then) =>
  function () {
    for (const [name, value] of headers) this.headers.append(name, value)
    return then()
  }

// biome-ignore format: a table
export default [
  ['ok() is JSON by default', accepts(() => ok('a')), post(), 200, { text: '"a"', 'content-type': 'application/json', etag: null }],
  ['ok() with a type', accepts(() => ok('a', 'text/csv')), post(), 200, { text: 'a', 'content-type': 'text/csv; charset=utf-8' }],
  ['ok() from a PUT that created', { ...missing, ...accepts(() => ok(1)) }, put(), 201, { text: '1' }],
  ['ok() may stream the body back', accepts((body) => ok(body.stream(), 'text/plain')), post({}, LARGE), 200, { text: LARGE }],
  ['created()', accepts(() => created('/1')), post(), 201, { location: '/1', text: '' }],
  ['created() with a value', accepts(() => created('/1', { id: 1 })), post(), 201, { location: '/1', text: '{"id":1}' }],
  ['accepted()', accepts(accepted), post(), 202],
  ['accepted() with a status address', accepts(() => accepted('/jobs/1', { state: 'new' })), post(), 202, { location: '/jobs/1', text: '{"state":"new"}' }],
  ['accepted() with a type', accepts(() => accepted(new URL('https://b.example/1'), 'wait', 'text/plain')), post(), 202, { location: 'https://b.example/1', text: 'wait' }],
  ['seeOther() from a provider', provides('text/plain', () => seeOther('/done')), get({ range: 'bytes=0-1' }), 303, { location: '/done', text: '', etag: null }],
  ['seeOther() from an async provider of JSON', provides('application/json', async () => seeOther('/done')), get(), 303, { location: '/done' }],
  ['seeOther() from the provider after represent()', { ...accepts(represent), ...provides('text/plain', () => seeOther('/done')) }, post(), 303, { location: '/done' }],
  ['ok() from a provider', provides('application/json', () => ok(1)), get(), 500, { reported: /the content itself/ }],
  ['an HttpError that a provider returns is thrown', provides('application/json', () => new HttpError(404, 'None')), get(), 404, { json: { detail: 'None' } }],
  ['an HttpError that an acceptor returns is thrown', accepts(async () => new HttpError(409, 'Taken')), put(), 409, { json: { detail: 'Taken' } }],
  ['an HttpError that deleteResource returns is thrown', { deleteResource: new HttpError(403) }, remove(), 403],
  ['seeOther()', accepts(() => seeOther(new URL('https://b.example/x'))), post(), 303, { location: 'https://b.example/x' }],
  ['any other result is nothing', accepts(() => new Map()), post(), 204],
  ['an acceptor may give a PUT its validator', accepts(setting([['etag', '"b"']], () => {})), put(), 204, { etag: '"b"' }],
  ['a conflict', { isConflict: true }, write('PATCH'), 409],
  ['processPost, where nothing is accepted', { contentTypesAccepted: {}, processPost: seeOther('/b') }, { method: 'POST' }, 303],
  ['but not for an unaccepted type', { processPost: seeOther('/b') }, post({ 'content-type': 'image/png' }), 415],
  ['POST that nothing takes', { contentTypesAccepted: {} }, post(), 415],
  ['a deletion that goes on', { deleteCompleted: false }, remove(), 202, { written: ['deleted'] }],
  ['a deletion with a result', { deleteResource: ok({ gone: 1 }) }, remove(), 200, { text: '{"gone":1}' }],
  ['represent() asks again, and skips the preconditions', stateful, write('PATCH', { 'if-match': '"old"', accept: 'image/png' }), 200, { text: 'new', etag: '"new"', 'content-location': '/' }],
  ['represent() after a PUT that created', uncreated, put({ 'if-none-match': '*' }), 201, { text: 'new', etag: null }],
  ['represent() of what is no more', { resourceExists() { return !this.gone }, deleteResource() { this.gone = true; return represent() } }, remove(), 204],

  ['QUERY is accepted first, then provided', uncreated, query(), 200, { text: 'asked', etag: '"asked"', 'cache-control': 'max-age=60' }],
  ['QUERY is conditional', stateful, query({ 'if-none-match': '"asked"' }), 304],
  ['QUERY has ranges', stateful, query({ range: 'bytes=0-2' }), 206, { text: 'ask' }],
  ['QUERY is negotiated', stateful, query({ accept: 'image/png' }), 406],
  ['QUERY may point to its result', accepts(() => seeOther('/result')), query(), 303],
  ['QUERY without Content-Type', {}, { method: 'QUERY', body: 'x' }, 400],
  ['QUERY of an unaccepted type', {}, query({ 'content-type': 'image/png' }), 415, { 'accept-query': 'text/plain' }],

  ['a thrown HttpError', { forbidden: fail(new HttpError(402, 'Pay', { type: '/pay', headers: { Link: '</x>' }, extensions: { due: 3, status: 1 } })) }, get(), 402,
    { 'content-type': 'application/problem+json', link: '</x>', text: '{"type":"/pay","title":"Payment Required","status":402,"detail":"Pay","due":3}' }],
  ['a browser gets a page, in which text stays text', { forbidden: fail(new HttpError(403, '<b>')) }, get({ accept: 'text/html,*/*;q=0.8' }), 403, { 'content-type': /^text\/html/, text: /<p>&#60;b&#62;</ }],
  ['an exception shows nothing of itself', provides('text/plain', fail(boom)), get(), 500, { text: /^(?!.*(secret|\.js))/, reported: /secret cause/ }],
  ['even one that is no Error', { resourceExists: fail(undefined) }, get(), 500, { reported: /undefined/ }],
  ['handleException', { resourceExists: fail(boom), handleException: (error) => new HttpError(503, error.message) }, get(), 503, { json: { detail: 'secret cause' } }],
  ['handleException that itself fails', { resourceExists: fail(boom), handleException: fail(new Error('second')) }, get(), 500, { reported: /secret cause.*second/ }],
  ['a body of its own for an error', { ...missing, previouslyExisted: true, errorTypesProvided: ({ status }) => ({ 'application/activity+json': () => ({ status }) }) }, get({ accept: 'image/png' }), 410, { text: '{"status":410}' }],
  ['an error after gzip was negotiated describes its own body',
    provides('text/plain', setting([['content-disposition', 'attachment'], ['cache-control', 'max-age=9'], ['x-kept', '1']], fail(new HttpError(409, LARGE)))), get({ 'accept-encoding': 'gzip' }), 409,
    { 'content-encoding': null, 'content-type': 'application/problem+json', etag: null, 'cache-control': null, 'content-disposition': null, 'x-kept': '1' }],
  ['a stream that fails at once gets its status', provides('text/plain', () => ({ [Symbol.asyncIterator]: () => ({ next: fail(new HttpError(503)) }) })), get({ 'accept-encoding': 'gzip' }), 503, { 'content-encoding': null }],
  ['a stream that fails after the headers went out', provides('text/plain', async function* () { yield BODY; throw boom }), get(), 'cut', { reported: /secret cause/ }],
  ['also when it is compressed', provides('text/plain', async function* () { yield BODY; await until(() => this.context.finished); throw boom }), get({ 'accept-encoding': 'gzip' }), 'cut', { reported: /secret cause/ }],
  ['added fields join the response', { forbidden: setting([['vary', 'Cookie'], ['set-cookie', 'a=1'], ['set-cookie', 'b=2'], ['content-length', '1']], () => false) }, get(), 200,
    { vary: 'Accept, Accept-Encoding, Cookie', 'set-cookie': 'a=1, b=2', text: BODY }],
  ['finishRequest sees every status', { ...missing, finishRequest(status) { this.headers.set('x-status', status) } }, get(), 404, { 'x-status': '404' }],
  ['finishRequest that fails', { finishRequest: fail(boom) }, get(), 500, { reported: /secret cause/ }],

  ['finishRequest that refuses', { cors: { origins: '*' }, finishRequest: fail(new HttpError(401)) }, get(), 401, { 'www-authenticate': 'Bearer', 'access-control-allow-origin': '*' }],
  ['an error stays private', { resourceExists: setting([['cache-control', 'private'], ['trailer', 'x']], () => false) }, get(), 404, { 'cache-control': 'private' }],

  ['ok() of a stream with no type', accepts((body) => ok(body.stream())), post(), 500, { reported: /need their type/ }],
  ['ok() from a provider', provides('application/json', () => ok(1)), get(), 500, { reported: /the content itself/ }],
  ['a range among the provided types', provides('image/*', () => ''), get(), 500, { reported: /"image\/\*" is a media range.*'image\/png'/ }],
  ['a provider that is no function', provides('text/plain', 'text'), get(), 500, { reported: /map media types to functions/ }],
  ['an accepted range that is none', accepts(() => {}, 'json'), post(), 500, { reported: /"json".*'image\/\*'/ }],
  ['an object for a type that is not JSON', provides('text/plain', () => ({})), get(), 500, { reported: /give a string, bytes/ }],
  ['a time that is no Date', { lastModified: 5 }, get(), 500, { reported: /valid Date/ }],
  ['a line break in a field', { cacheControl: 'a\r\nx: y' }, get(), 500, { reported: /cache-control/, x: null }],
  ['credentials for any origin stop a write before it acts', { cors: { origins: '*', credentials: true } }, put(), 500, { reported: /^TypeError: [^:]*: list the origins$/, written: [] }],
  ['so does an expose that is no list', { cors: { origins: '*', expose: 'ETag' } }, put(), 500, { reported: /as a list/, written: [] }],
  ['credentials for any origin', { cors: { origins: '*', credentials: true } }, get(), 500, { reported: /list the origins/ }],
]
