import type { Application } from '../../lib/index.js'
import { Actors } from '../../services/federation/actors.js'
import { Iris } from '../../services/federation/iris.js'
import { Tokens } from '../../services/federation/tokens.js'
import type { Core, Worker } from './core.js'
import type { Services } from './services.js'

export interface Federation {
  iris: Iris
  actors: Actors
  tokens: Tokens
  workers: Worker[]
}

export function wireFederation({ config, store, clock }: Core): Federation {
  const iris = new Iris(config)
  const actors = new Actors(store, iris, clock)
  return { iris, actors, tokens: new Tokens(store, actors, clock), workers: [] }
}

export function routeFederation(_app: Application, _services: Services): void {}
