import { share } from './decisions/cors.js'
import { andThen, attempt, type Eventually } from './eventually.js'
import type { Exchange } from './graph/exchange.js'
import { type End, prune } from './graph/prune.js'
import { walk } from './graph/walk.js'
import { asHttpError, errorReply, lastResort } from './response/failure.js'
import { refusal } from './response/refusals.js'
import type { Reply } from './response/reply.js'
import { successReply } from './response/success.js'
import { addVary, checkFields, type Fields } from './syntax/field.js'

const WHOLE_GRAPH = prune()
const FRAMING = new Set(['content-length', 'transfer-encoding', 'trailer'])

/** Takes a request through the graph, and makes the reply for where it ends. It never fails. */
export function respond(exchange: Exchange): Eventually<Reply> {
  const { trace, route } = exchange
  if (!trace && !route.settings.onResponse) return replyTo(exchange)
  const started = performance.now()
  return andThen(replyTo(exchange), (reply) => {
    trace?.finish(reply)
    const answered = {
      status: reply.status,
      detail: exchange.error?.detail,
      route: route.pattern,
      milliseconds: performance.now() - started,
    }
    attempt(
      () => route.settings.onResponse?.(exchange.request, answered),
      (error) => exchange.report(error),
    )
    return reply
  })
}

function replyTo(exchange: Exchange): Eventually<Reply> {
  const start = exchange.trace ? WHOLE_GRAPH : exchange.plan.start(exchange.runsAs)
  const draft = attempt(
    () => andThen(walk(exchange, start), (end) => conclude(exchange, end)),
    (thrown) => recover(exchange, thrown),
  )
  return attempt(
    () => andThen(draft, (reply) => andThen(finish(exchange, reply), (reply) => complete(exchange, reply))),
    (thrown) => lastResort(exchange, thrown),
  )
}

function conclude(exchange: Exchange, end: End): Eventually<Reply> {
  exchange.trace?.end(end.status)
  return end.status < 400 ? successReply(exchange, end.status) : errorReply(exchange, refusal(exchange, end))
}

async function recover(exchange: Exchange, thrown: unknown): Promise<Reply> {
  return errorReply(exchange, await asHttpError(exchange, thrown))
}

function finish(exchange: Exchange, reply: Reply): Eventually<Reply> {
  if (!exchange.plan.overrides.has('finishRequest')) return reply
  return attempt(
    () => andThen(exchange.call('finishRequest', reply.status), () => reply),
    (thrown) => recover(exchange, thrown),
  )
}

/** Adds what every reply gets, whatever its status. */
function complete(exchange: Exchange, reply: Reply): Reply {
  const cors = exchange.answers.cors
  if (cors) share(reply.fields, cors, exchange)
  if (exchange.added) merge(reply.fields, exchange.added)
  checkFields(reply.fields)
  return exchange.request.method === 'HEAD' ? { ...reply, body: undefined } : reply
}

/** The resource's own fields win, but for those that frame the message. */
function merge(fields: Fields, added: Headers): void {
  for (const [name, value] of added) {
    if (name === 'vary') addVary(fields, value)
    else if (name === 'set-cookie') fields[name] = added.getSetCookie()
    else if (!FRAMING.has(name)) fields[name] = value
  }
}
