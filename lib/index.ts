/// <reference types="node" preserve="true" />
export type { ListeningServer, ListenOptions, Server } from './adapters/listen.js'
export { Application, type ApplicationOptions } from './application.js'
export { bearerJwt } from './bearer-jwt.js'
export type { Eventually } from './eventually.js'
export { Folder, type FolderOptions } from './folder/folder.js'
export { HttpError } from './http-error.js'
export { JsonResource } from './json/json-resource.js'
export { type Operations, operation } from './json/operation.js'
export type { Description } from './openapi/description.js'
export { openapi } from './openapi/openapi.js'
export { accepted, created, type Outcome, ok, represent, seeOther } from './outcome.js'
export type { Body } from './request/body.js'
export type { FormPart } from './request/form.js'
export type { ResourceRequest } from './request/request.js'
export {
  type Acceptors,
  type ActionResult,
  type Cors,
  type Method,
  type Providers,
  Resource,
  type ResourceInit,
} from './resource.js'
export type { Seekable } from './response/content.js'
export { eventStream, type ServerEvent } from './response/event-stream.js'
export { type FileSource, file } from './response/file.js'
export type { ResponseSummary } from './settings.js'
export { type CookieOptions, setCookie } from './syntax/cookie.js'
export { type WeakTag, weak } from './syntax/entity-tag.js'
