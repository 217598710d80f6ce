import { Resource } from 'turnout'

export const BODY = 'Hello world!'
export const LARGE = 'Hello world!'.repeat(100)
export const MODIFIED = new Date('2020-03-04T05:06:07.890Z')
export const CURRENT = 'Wed, 04 Mar 2020 05:06:07 GMT'
export const EARLIER = 'Wed, 04 Mar 2020 05:06:06 GMT'

/** The resource of the cases: tag "a", a time with milliseconds, 12 bytes, HTML then JSON. Its context logs its work. */
export class Document extends Resource {
  allowedMethods() {
    return ['GET', 'PUT', 'PATCH', 'POST', 'DELETE', 'QUERY']
  }

  contentTypesAccepted() {
    return { 'text/plain': async (body) => void this.context.written.push(await body.text()) }
  }

  contentTypesProvided() {
    const provide = (value) => () => {
      this.context.provided++
      return value
    }
    return { 'text/html': provide(BODY), 'application/json': provide({ text: BODY }) }
  }

  generateEtag() {
    return 'a'
  }

  lastModified() {
    return MODIFIED
  }

  cacheControl() {
    return 'max-age=60'
  }

  deleteResource() {
    this.context.written.push('deleted')
  }
}

export const missing = { resourceExists: false }
export const provides = (type, provider) => ({ contentTypesProvided: { [type]: provider } })
export const accepts = (acceptor, range = '*/*') => ({ contentTypesAccepted: { [range]: acceptor } })

export const get = (headers) => ({ headers })

export const write = (method, headers, body = 'new') => ({
  method,
  headers: { 'content-type': 'text/plain', ...headers },
  body,
})

export const put = (headers, body) => write('PUT', headers, body)
export const post = (headers, body) => write('POST', headers, body)
export const remove = (headers) => ({ method: 'DELETE', headers })

export const fail = (error) => () => {
  throw error
}
