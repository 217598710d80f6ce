import { share } from './decisions/cors.js'
import { andThen, attempt, type Eventually, isPending } from './eventually.js'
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
    const summary = {
      status: reply.status,
      detail: exchange.error?.detail,
      route: route.pattern,
      milliseconds: performance.now() - started,
    }
    attempt(
      () => route.settings.onResponse?.(exchange.request, summary),
      (error) => exchange.report(error),
    )
    return reply
  })
}

/** Spelled out, not made of closures: nearly every request comes straight through. */
function replyTo(exchange: Exchange): Eventually<Reply> {
  const { trace, plan, request, runsAs } = exchange
  let draft: Eventually<Reply>
  try {
    const end = walk(exchange, trace || runsAs !== request.method ? WHOLE_GRAPH : plan.start(runsAs, exchange.resource))
    draft = isPending(end) ? end.then((end) => conclude(exchange, end)) : conclude(exchange, end)
  } catch (thrown) {
    draft = Promise.reject(thrown)
  }
  if (isPending(draft) || plan.overrides.has('finishRequest')) return finish(exchange, draft)
  try {
    return complete(exchange, draft)
  } catch (thrown) {
    return lastResort(exchange, thrown)
  }
}

async function finish(exchange: Exchange, draft: Eventually<Reply>): Promise<Reply> {
  const recover = async (thrown: unknown): Promise<Reply> => errorReply(exchange, await asHttpError(exchange, thrown))
  try {
    const reply = await attempt(() => draft, recover)
    if (!exchange.plan.overrides.has('finishRequest')) return complete(exchange, reply)
    const finished = attempt(() => andThen(exchange.call('finishRequest', reply.status), () => reply), recover)
    return complete(exchange, await finished)
  } catch (thrown) {
    return lastResort(exchange, thrown)
  }
}

function conclude(exchange: Exchange, end: End): Eventually<Reply> {
  exchange.trace?.end(end.status)
  return end.status < 400 ? successReply(exchange, end.status) : refuse(exchange, end)
}

function refuse(exchange: Exchange, end: End): Eventually<Reply> {
  return andThen(refusal(exchange, end), (error) => errorReply(exchange, error))
}

/** Adds what every reply gets, whatever its status. */
function complete(exchange: Exchange, reply: Reply): Reply {
  exchange.plan.warnOfLateCallbacks(exchange.resource, exchange.trace !== undefined)
  const cors = exchange.answers.cors
  if (cors) share(reply.fields, cors, exchange)
  if (exchange.added) merge(reply.fields, exchange.added)
  checkFields(reply.fields)
  return exchange.request.method === 'HEAD' ? { ...reply, body: undefined } : reply
}

/** The resource's own fields win, but for those that frame the message. */
export function merge(fields: Fields, added: Headers): void {
  for (const [name, value] of added) {
    if (name === 'vary') addVary(fields, value)
    else if (name === 'set-cookie') fields[name] = added.getSetCookie()
    else if (!FRAMING.has(name)) fields[name] = value
  }
}
