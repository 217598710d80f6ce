/** Where a document came from. */
export interface Provenance {
  /** What `<>` and relative IRIs in RDF stand for: the address that it was posted to, or fetched from. */
  base: string
  /** A client is held to the letter of ActivityStreams. A server's slips pass unless they touch who did what. */
  from: 'client' | 'server'
}
