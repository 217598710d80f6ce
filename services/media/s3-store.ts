import { createReadStream } from 'node:fs'
import { setTimeout as pause } from 'node:timers/promises'
import { AwsV4Signer } from 'aws4fetch'
import type { Config } from '../config/config.js'
import { FetchFailure } from '../net/fetch-failure.js'
import type { RequestHeaders } from '../net/http-client.js'
import type { Transfer, TransferClient, TransferResponse } from '../net/transfer-client.js'
import { Refusal } from '../refusal.js'
import { type BlobStore, DeniedBlob, type LocalFile, MissingBlob, type Span } from './blob-store.js'

const EMPTY_BODY_HASH = 'e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855'
/** Amazon answers a small share of valid requests with one of these, and asks clients to retry. */
const TRANSIENT_STATUSES = [500, 502, 503, 504]
/** Milliseconds before each further try. */
const RETRY_DELAYS = [100, 400]

/** By S3's error code. */
const REMEDIES = new Map([
  // Garage says this for an unknown key or a wrong secret, too.
  ['AccessDenied', 'check s3.access_key_id and s3.secret_access_key, and let the key put, get and delete its objects'],
  ['AuthorizationHeaderMalformed', "set s3.region to the bucket's region"],
  ['InvalidAccessKeyId', 'check s3.access_key_id'],
  ['NoSuchBucket', 'create it, or check s3.bucket'],
  ['PermanentRedirect', "set s3.endpoint and s3.region to those of the bucket's region"],
  ['RequestTimeTooSkewed', "set this machine's clock"],
  ['SignatureDoesNotMatch', 'check s3.secret_access_key'],
])

/** Blobs as objects in a bucket, addressed as `ENDPOINT/BUCKET/KEY`. */
export class S3Store implements BlobStore {
  private readonly bucket: string

  constructor(
    private readonly settings: NonNullable<Config['s3']>,
    private readonly client: TransferClient,
  ) {
    this.bucket = `${settings.endpoint.replace(/\/+$/, '')}/${encodeURIComponent(settings.bucket)}/`
  }

  async put(key: string, { path, size, hash }: LocalFile): Promise<void> {
    // S3 checks the bytes against the signed hash, so it never keeps a damaged copy.
    const extraHeaders = { 'content-length': String(size), 'x-amz-content-sha256': hash }
    try {
      await (await this.send('PUT', key, extraHeaders, [200], () => createReadStream(path))).text()
    } catch (error) {
      // For a missing bucket, MinIO accepts the body and then disconnects. A request without a body gets the reason.
      const cause = error instanceof Refusal && error.cause
      if (cause instanceof FetchFailure && cause.fault === 'network') await this.delete(key)
      throw error
    }
  }

  async read(key: string, span?: Span): Promise<AsyncIterable<Uint8Array>> {
    // A range that covers the whole object could be answered with either status, so none is sent.
    const extraHeaders: RequestHeaders = span ? { range: `bytes=${span.start}-${span.end - 1}` } : {}
    return (await this.send('GET', key, extraHeaders, [span ? 206 : 200])).body
  }

  async delete(key: string): Promise<void> {
    try {
      await (await this.send('DELETE', key, {}, [200, 204])).text()
    } catch (error) {
      // Google's storage answers NoSuchKey where Amazon's answers 204.
      if (!(error instanceof MissingBlob)) throw error
    }
  }

  private async send(
    method: Transfer['method'],
    key: string,
    extraHeaders: RequestHeaders,
    expected: number[],
    body?: Transfer['body'],
  ): Promise<TransferResponse> {
    const { url, headers } = await new AwsV4Signer({
      method,
      url: this.bucket + key,
      headers: { 'x-amz-content-sha256': EMPTY_BODY_HASH, ...extraHeaders },
      service: 's3',
      region: this.settings.region,
      accessKeyId: this.settings.access_key_id,
      secretAccessKey: this.settings.secret_access_key,
    }).sign()
    const transfer = { method, url, headers: Object.fromEntries(headers), body }
    const response = await this.sendWithRetries(transfer).catch((cause: Error) => {
      throw new Refusal('unavailable', `Cannot reach s3.endpoint: ${cause.message}`, { cause })
    })
    if (expected.includes(response.status)) return response
    throw refusalOf(method, response.status, await response.text())
  }

  private async sendWithRetries(transfer: Transfer): Promise<TransferResponse> {
    for (const delay of RETRY_DELAYS) {
      const response = await this.client.send(transfer)
      if (!TRANSIENT_STATUSES.includes(response.status)) return response
      await response.text()
      await pause(delay)
    }
    return this.client.send(transfer)
  }
}

function refusalOf(method: Transfer['method'], status: number, errorDocument: string): Refusal {
  const code = /<Code>(\w+)<\/Code>/.exec(errorDocument)?.[1]
  if (code === undefined) {
    const remedy = status < 500 ? ': check that it names an S3 service, and its http or https' : ''
    const kind = status === 507 ? 'no-space' : 'unavailable'
    return new Refusal(kind, `s3.endpoint answered ${status}, and gave no reason${remedy}`)
  }
  if (code === 'NoSuchKey') return new MissingBlob('the bucket that s3 names')
  const kind = status === 507 || /Quota|StorageFull/.test(code) ? 'no-space' : 'unavailable'
  const remedy = REMEDIES.get(code)
  const message = `The bucket that s3 names answered ${status} (${code})${remedy ? `: ${remedy}` : ''}`
  return method === 'GET' && code === 'AccessDenied' ? new DeniedBlob(message) : new Refusal(kind, message)
}
