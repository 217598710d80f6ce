import type { Config } from '../config/config.js'
import { SignedClient } from '../federation/remote/signed-client.js'
import type { HttpClient } from '../net/http-client.js'
import type { Clock } from '../time/clock.js'
import { parseDefinition } from './query/parse-definition.js'
import { allSources, type Query } from './query/query.js'
import { Results } from './query-runner.js'
import type { Result } from './result.js'
import { Downloader } from './sources/downloader.js'
import { readLocalFile } from './sources/local-file.js'
import { readCopy } from './sources/snapshot.js'
import { RemoteSources } from './sources/source-cache.js'
import { Copier } from './sources/source-fetcher.js'
import { ASK_AGAIN, type Reading } from './sources/source-loader.js'
import { unsignedPeers } from './sources/unsigned-peers.js'

/** Runs queries with no server and no data folder. */
export class Standalone {
  private readonly downloader: Downloader
  private readonly copier: Copier
  private readonly remote: RemoteSources

  constructor(
    http: HttpClient,
    private readonly clock: Clock,
    private readonly settings: Config,
  ) {
    this.downloader = new Downloader(http, settings)
    const peers = unsignedPeers(new SignedClient(this.downloader.http, clock, settings), this.downloader)
    this.copier = new Copier(this.downloader, peers, settings)
    this.remote = new RemoteSources(this.copier, clock, settings)
  }

  /** Reads the query in a file or at a URL. A feed or calendar there stands for the query for all its events. */
  async load(address: URL): Promise<Query> {
    const isFile = address.protocol === 'file:'
    const document = await (isFile ? readLocalFile(address, this.settings) : this.downloader.query(address))
    return parseDefinition(document, this.settings)
  }

  async run(query: Query, onProgress: (read: number, total: number) => void = () => {}): Promise<Result> {
    const total = allSources(query).filter(({ from }) => from instanceof URL).length
    let done = 0
    onProgress(done, total)
    const read = (address: URL): Promise<Reading> => this.read(address).finally(() => onProgress(++done, total))
    const { result } = await new Results(this.clock, this.settings).answer({ key: '', query, size: 0, read })
    return result
  }

  private async read(address: URL): Promise<Reading> {
    if (address.protocol !== 'file:') return { ...(await this.remote.read(address)), secrets: undefined }
    const copy = await this.copier.copy(await readLocalFile(address, this.settings))
    return { calendar: await readCopy(copy, this.settings), freshUntil: ASK_AGAIN }
  }
}
