import * as acceptance from '../decisions/acceptance.js'
import * as action from '../decisions/action.js'
import { isAuthorized } from '../decisions/authorization.js'
import * as conditions from '../decisions/conditions.js'
import * as cors from '../decisions/cors.js'
import * as methods from '../decisions/methods.js'
import * as negotiation from '../decisions/negotiation.js'
import * as representation from '../decisions/representation.js'
import { defineGraph } from './node.js'

const READS = ['GET', 'HEAD', 'QUERY']

/**
 * Every decision between a request and its status, in the order that a request meets them. An edge leads to another
 * node, or to a status. The runner, the trace and the diagram all come from this table; node.ts explains its keys.
 */
// biome-ignore format: a table
export const GRAPH = defineGraph({
  // May this client ask this at all?
  available:         { ask: 'serviceAvailable', yes: 'methodKnown', no: 503 },
  methodKnown:       { ask: 'knownMethods', rule: methods.isKnown, yes: 'uriTooLong', no: 501 },
  uriTooLong:        { ask: 'uriTooLong', yes: 414, no: 'sharedByCors' },
  sharedByCors:      { ask: 'cors', yes: 'isPreflight', no: 'methodAllowed' },
  isPreflight:       { test: cors.isPreflight, yes: 'answerPreflight', no: 'methodAllowed' },
  answerPreflight:   { ask: 'allowedMethods', act: cors.answerPreflight, next: 204 },
  methodAllowed:     { ask: 'allowedMethods', rule: methods.isAllowed, yes: 'rateLimited', no: 405 },
  rateLimited:       { ask: 'rateLimited', yes: 429, no: 'malformed' },
  malformed:         { ask: 'malformedRequest', yes: 400, no: 'authorized' },
  authorized:        { ask: 'isAuthorized', rule: isAuthorized, yes: 'forbidden', no: 401 },
  forbidden:         { ask: 'forbidden', yes: 403, no: 'isOptions' },
  isOptions:         { method: ['OPTIONS'], yes: 'answerOptions', no: 'bringsContent' },
  answerOptions:     { ask: 'options', act: methods.answerOptions, next: 204 },

  // Can its content be taken? Nothing is read yet.
  bringsContent:     { method: ['PUT', 'PATCH', 'POST', 'QUERY'], yes: 'partialPut', no: 'isWrite' },
  partialPut:        { test: acceptance.isPartialPut, yes: 400, no: 'untypedQuery' },
  untypedQuery:      { test: acceptance.isUntypedQuery, yes: 400, no: 'codingKnown' },
  codingKnown:       { test: acceptance.isCodingKnown, yes: 'typeAccepted', no: 415 },
  typeAccepted:      { ask: 'contentTypesAccepted', test: acceptance.findsAcceptor, yes: 'tooLarge', no: 'processesPost' },
  processesPost:     { test: acceptance.processesPost, yes: 'tooLarge', no: 415 },
  tooLarge:          { ask: 'maxBodyBytes', test: acceptance.isTooLarge, yes: 413, no: 'isQuery' },
  isQuery:           { method: ['QUERY'], yes: 'acceptQuery', no: 'isWrite' },
  acceptQuery:       { act: action.accept, next: 'queryAnswered' },
  queryAnswered:     { test: action.isAnswered, yes: 'seeOther', no: 'exists' },

  // Writes take turns, so that what they check still holds when they act.
  isWrite:           { method: ['PUT', 'PATCH', 'DELETE', 'POST'], yes: 'needsTurn', no: 'exists' },
  needsTurn:         { test: action.needsTurn, yes: 'takeTurn', no: 'exists' },
  takeTurn:          { ask: 'lockKey', around: action.takeTurn, next: 'exists' },

  // Is it here, and if not, what then?
  exists:            { ask: 'resourceExists', yes: 'negotiateType', no: 'movedPermanently' },
  movedPermanently:  { ask: 'movedPermanently', yes: 'movedRead', no: 'movedTemporarily' },
  movedRead:         { method: READS, yes: 301, no: 308 },
  movedTemporarily:  { ask: 'movedTemporarily', yes: 307, no: 'putCreates' },
  putCreates:        { method: ['PUT'], rule: action.mayCreate, yes: 'conditionalWrite', no: 'gone' },
  gone:              { ask: 'previouslyExisted', yes: 410, no: 'missingPost' },
  missingPost:       { method: ['POST'], yes: 'allowMissingPost', no: 404 },
  allowMissingPost:  { ask: 'allowMissingPost', yes: 'conditionalWrite', no: 404 },

  // Which representation is meant?
  negotiateType:     { ask: 'contentTypesProvided', act: negotiation.negotiateType, next: 'typeAcceptable' },
  typeAcceptable:    { ask: 'chooseMediaType', test: negotiation.settlesType, yes: 'negotiateVariant', no: 'needsType' },
  needsType:         { method: READS, yes: 406, no: 'negotiateVariant' },
  negotiateVariant:  { ask: ['languagesProvided', 'encodingsProvided', 'variances'], act: negotiation.negotiateVariant, next: 'isRead' },
  isRead:            { method: READS, yes: 'multipleChoices', no: 'hasActed' },
  multipleChoices:   { ask: 'multipleChoices', yes: 'listChoices', no: 'validators' },
  listChoices:       { act: representation.provide, next: 300 },
  hasActed:          { test: action.hasActed, yes: 'represent', no: 'conditionalWrite' },

  // Do the preconditions hold? RFC 9110 §13.2.2 gives their order.
  conditionalWrite:  { test: conditions.isConditional, yes: 'hasValidators', no: 'conditionRequired' },
  hasValidators:     { test: conditions.exists, yes: 'validators', no: 'ifMatch' },
  validators:        { ask: ['generateEtag', 'lastModified'], next: 'ifMatch' },
  ifMatch:           { test: conditions.ifMatch, yes: 'ifUnmodifiedSince', no: 412 },
  ifUnmodifiedSince: { test: conditions.ifUnmodifiedSince, yes: 'ifNoneMatch', no: 412 },
  ifNoneMatch:       { test: conditions.ifNoneMatch, yes: 'mayRead', no: 'cachedRead' },
  cachedRead:        { method: READS, yes: 'notModified', no: 412 },
  mayRead:           { method: READS, yes: 'ifModifiedSince', no: 'guarded' },
  ifModifiedSince:   { test: conditions.ifModifiedSince, yes: 'provide', no: 'notModified' },
  notModified:       { ask: ['cacheControl', 'expires'], next: 304 },

  // A read gets the representation, or a part of it.
  provide:           { ask: ['cacheControl', 'expires'], act: representation.provide, next: 'providerRedirects' },
  providerRedirects: { test: action.redirects, yes: 303, no: 'wantsRange' },
  wantsRange:        { test: representation.wantsRange, yes: 'satisfiable', no: 200 },
  satisfiable:       { test: representation.isSatisfiable, yes: 206, no: 416 },

  // A write acts.
  guarded:           { test: conditions.wasGuarded, yes: 'isDelete', no: 'conditionRequired' },
  conditionRequired: { ask: 'preconditionRequired', yes: 428, no: 'isDelete' },
  isDelete:          { method: ['DELETE'], yes: 'delete', no: 'conflict' },
  delete:            { act: action.remove, next: 'deleteCompleted' },
  deleteCompleted:   { ask: 'deleteCompleted', yes: 'wantsItself', no: 202 },
  conflict:          { ask: 'isConflict', yes: 409, no: 'accept' },
  accept:            { act: action.accept, next: 'wantsItself' },

  // What came of it?
  wantsItself:       { test: action.wantsRepresentation, yes: 'askAgain', no: 'seeOther' },
  askAgain:          { act: action.askAgain, next: 'stillExists' },
  stillExists:       { ask: 'resourceExists', yes: 'negotiateType', no: 'created' },
  represent:         { ask: ['generateEtag', 'lastModified', 'cacheControl', 'expires'], act: representation.provide, next: 'seeOther' },
  seeOther:          { test: action.redirects, yes: 303, no: 'deferred' },
  deferred:          { test: action.isDeferred, yes: 202, no: 'created' },
  created:           { test: action.hasCreated, yes: 201, no: 'hasContent' },
  hasContent:        { test: action.hasContent, yes: 200, no: 204 },
})

export type NodeName = keyof typeof GRAPH

export const START: NodeName = 'available'
