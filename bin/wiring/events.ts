import type { Application } from '../../lib/index.js'
import type { Core, Worker } from './core.js'
import type { Federation } from './federation.js'
import type { Services } from './services.js'

export interface Events {
  workers: Worker[]
}

export function wireEvents(_core: Core, _federation: Federation): Events {
  return { workers: [] }
}

export function routeEvents(_app: Application, _services: Services): void {}
