import type { ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { HttpError } from '../http-error.js'
import { PROBLEM_JSON, problemDocument } from '../response/problem.js'

/** So many connections past the limit are kept open, to be told 503 when they send a request. */
const MOST_EXCESS = 32

const REFUSAL = JSON.stringify(problemDocument(new HttpError(503, 'The server has too many connections: try again')))

/** Counts open connections against `maxConnections`. Node's own limit would hang up without an answer. */
export class ConnectionLimit {
  private open = 0
  /** Those that came while the limit was reached, oldest first. */
  private readonly excess = new Set<Socket>()

  constructor(private readonly most: number) {
    if (!(most >= 1)) throw new RangeError(`maxConnections is a number from 1 up, not ${most}`)
  }

  get isExceeded(): boolean {
    return this.open > this.most
  }

  add(socket: Socket): void {
    socket.once('close', () => {
      this.open--
      if (this.isExceeded) this.excess.delete(socket)
      else this.excess.clear()
    })
    if (++this.open > this.most) this.excess.add(socket)
    const [oldest] = this.excess
    if (!oldest || this.excess.size <= MOST_EXCESS) return
    this.excess.delete(oldest)
    oldest.destroy()
  }

  refuse(response: ServerResponse): void {
    response.writeHead(503, {
      'content-type': PROBLEM_JSON,
      'content-length': REFUSAL.length,
      'cache-control': 'no-store',
      'retry-after': '5',
      connection: 'close',
    })
    response.end(REFUSAL)
  }
}
