/** Where a document came from. */
export interface Provenance {
  /** What `<>` and relative IRIs in RDF stand for: the address that it was posted to, or fetched from. */
  base: string
  /** Clients must follow ActivityStreams strictly. Servers' mistakes are tolerated unless they affect who did what. */
  from: 'client' | 'server'
}
