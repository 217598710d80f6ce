import { fingerprint, fingerprintBytes } from '../fingerprint.js'
import type { Copy } from './copy.js'
import { charsetOf, type Downloader, requireSuccess, type Validators } from './downloader.js'

/** Makes a copy of what is at a source's address. */
export class Copier {
  constructor(private readonly downloader: Downloader) {}

  /** Gives nothing where the source says that the copy with these validators is still right. */
  async copy(address: URL, known?: Validators): Promise<Copy | undefined> {
    const response = await this.downloader.source(address, known)
    if (response.status === 304 && known) return undefined
    const { body, url } = requireSuccess(response)
    const charset = charsetOf(response)
    return {
      format: 'file',
      body,
      hash: fingerprint(await fingerprintBytes(body), charset, new URL('.', url).href),
      url: url.href,
      charset,
      etag: response.header('etag'),
      lastModified: response.header('last-modified'),
    }
  }
}
