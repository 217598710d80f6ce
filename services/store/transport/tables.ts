export type TransportTables = Record<never, never>
