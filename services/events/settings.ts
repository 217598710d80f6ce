import type { Config } from '../config/config.js'

export type QuerySettings = Pick<Config, 'events' | 'limits'>
