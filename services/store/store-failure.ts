import { Refusal } from '../refusal.js'

/** The database is away, busy or full. That says nothing of a request or a peer, so what forgives those lets this through. */
export class StoreFailure extends Refusal {}
