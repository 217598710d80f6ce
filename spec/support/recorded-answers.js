import { createHash } from 'node:crypto'

/** What is kept of the answer to a GET: its status, and its JSON or else the hash of its bytes. */
export async function answerTo(fetch, url, token) {
  const headers = { authorization: `Bearer ${token}`, accept: 'application/activity+json, */*;q=0.1' }
  const response = await fetch(new Request(url, { headers }))
  const { status } = response
  if (!/json/.test(response.headers.get('content-type'))) {
    return {
      status,
      sha256: createHash('sha256')
        .update(Buffer.from(await response.arrayBuffer()))
        .digest('hex'),
    }
  }
  const { '@context': _context, ...json } = await response.json()
  return { status, json }
}
