import type { Application } from '../../lib/index.js'
import type { Core, Worker } from './core.js'
import type { Federation } from './federation.js'
import type { Services } from './services.js'

export interface Media {
  workers: Worker[]
}

export function wireMedia(_core: Core, _federation: Federation): Media {
  return { workers: [] }
}

export function routeMedia(_app: Application, _services: Services): void {}
