import { createReadStream } from 'node:fs'
import { AwsV4Signer } from 'aws4fetch'
import type { Config } from '../config/config.js'
import type { Fields } from '../net/http-client.js'
import type { Transfer, TransferClient, TransferResponse } from '../net/transfer-client.js'
import { Refusal } from '../refusal.js'
import { type BlobStore, type LocalFile, MissingBlob } from './blob-store.js'

const HASH_OF_NOTHING = 'e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855'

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
    const fields = { 'content-length': String(size), 'x-amz-content-sha256': hash }
    await (await this.send('PUT', key, fields, [200], () => createReadStream(path))).text()
  }

  async read(key: string, start: number, end: number): Promise<AsyncIterable<Uint8Array>> {
    return (await this.send('GET', key, { range: `bytes=${start}-${end - 1}` }, [206])).body
  }

  async delete(key: string): Promise<void> {
    // Google's storage answers 404 where Amazon's answers 204.
    await (await this.send('DELETE', key, {}, [200, 204, 404])).text()
  }

  private async send(
    method: Transfer['method'],
    key: string,
    fields: Fields,
    expected: number[],
    body?: Transfer['body'],
  ): Promise<TransferResponse> {
    const { url, headers } = await new AwsV4Signer({
      method,
      url: this.bucket + key,
      headers: { 'x-amz-content-sha256': HASH_OF_NOTHING, ...fields },
      service: 's3',
      region: this.settings.region,
      accessKeyId: this.settings.access_key_id,
      secretAccessKey: this.settings.secret_access_key,
    }).sign()
    const response = await this.client
      .send({ method, url, headers: Object.fromEntries(headers), body })
      .catch((cause: Error) => {
        throw new Refusal('unavailable', `Cannot reach s3.endpoint: ${cause.message}`, { cause })
      })
    if (expected.includes(response.status)) return response
    const code = /<Code>(\w+)<\/Code>/.exec(await response.text())?.[1] ?? 'no reason given'
    if (code === 'NoSuchKey') throw new MissingBlob('the bucket that s3 names')
    const kind = response.status === 507 || /Quota|StorageFull/.test(code) ? 'no-space' : 'unavailable'
    throw new Refusal(kind, `The bucket that s3 names answered ${response.status} (${code})`)
  }
}
