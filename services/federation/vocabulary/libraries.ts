import { lazyImport } from '../../lazy-import.js'

// Most documents are plain JSON, and need none of these.
export const loadN3 = lazyImport<typeof import('n3')>('n3', import.meta)
export const loadJsonLd = lazyImport<typeof import('jsonld')>('jsonld', import.meta)
export const loadSaxes = lazyImport<typeof import('saxes')>('saxes', import.meta)
export const loadRdfXml = lazyImport<typeof import('rdfxml-streaming-parser')>('rdfxml-streaming-parser', import.meta)
