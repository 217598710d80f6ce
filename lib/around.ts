import { AsyncLocalStorage } from 'node:async_hooks'
import type { Exchange } from './graph/exchange.js'
import type { BodyLimits } from './request/body-chunks.js'
import type { Incoming } from './request/incoming.js'
import { ResourceRequest } from './request/request.js'
import { merge, respond } from './respond.js'
import type { Reply, StreamedBody } from './response/reply.js'
import type { Settings } from './settings.js'
import { checkFields } from './syntax/field.js'

/** Makes the exchange. With a `failure`, it is answered with that, and no resource of the route's is made. */
type Begin = (request: ResourceRequest, failure?: unknown) => Exchange

/** Answers a request inside `around`, from the resource's constructor to `onResponse`. It never fails. */
export async function respondAround(
  incoming: Incoming,
  { around, stallTimeout, proxies }: Settings,
  begin: Begin,
): Promise<[Reply, Exchange]> {
  let started: { exchange: Exchange; reply: Promise<Reply> } | undefined
  let exchange: Exchange | undefined
  // The request is made before its exchange, which knows the resource's limits.
  const limits: BodyLimits = {
    stallTimeout,
    maxBodyBytes: () =>
      exchange?.maxBodyBytes() ?? Promise.reject(new TypeError('around cannot read the body before run()')),
    bodyFailed: (error) => exchange?.bodyFailed(error),
  }
  const request = new ResourceRequest(incoming, limits, proxies)
  const start = (failure?: unknown): NonNullable<typeof started> => {
    exchange ??= begin(request, failure)
    started ??= { exchange, reply: respondInContext(exchange) }
    return started
  }
  let headers: Headers | undefined
  let failure: unknown
  try {
    await around?.(request, async () => {
      const { status } = await start().reply
      headers ??= new Headers()
      return { status, headers }
    })
  } catch (error) {
    // Once the resource has acted, the client must hear what came of it.
    started?.exchange.report(error)
    failure = error
  }
  const answer =
    started ?? start(failure ?? new TypeError('around must call run() and wait for it, or throw an HttpError'))
  return [withHeaders(await answer.reply, headers, answer.exchange), answer.exchange]
}

async function respondInContext(exchange: Exchange): Promise<Reply> {
  const reply = await respond(exchange)
  const { body } = reply
  return typeof body === 'object' && 'chunks' in body ? { ...reply, body: inContext(body) } : reply
}

/** The adapter reads a stream after `around` has returned. The stream must still see its AsyncLocalStorage. */
function inContext(body: StreamedBody): StreamedBody {
  const iterator = body.chunks[Symbol.asyncIterator]()
  const next = AsyncLocalStorage.bind(() => iterator.next())
  const bound = { next, return: iterator.return?.bind(iterator) }
  return { ...body, chunks: { [Symbol.asyncIterator]: () => bound }, close: AsyncLocalStorage.bind(body.close) }
}

function withHeaders(reply: Reply, headers: Headers | undefined, exchange: Exchange): Reply {
  if (!headers) return reply
  const fields = { ...reply.fields }
  try {
    for (const cookie of [fields['set-cookie'] ?? []].flat()) headers.append('set-cookie', cookie)
    merge(fields, headers)
    checkFields(fields)
    return { ...reply, fields }
  } catch (error) {
    exchange.report(error)
    return reply
  }
}
