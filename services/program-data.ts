import { randomUUID } from 'node:crypto'
import { Refusal } from './refusal.js'
import type { Core } from './services.js'
import { type DataRow, deleteData, selectData, upsertData } from './store/accounts/program-data.js'

/** A name and a key share an index, whose entries PostgreSQL limits to 2704 bytes. */
const IDENTIFIER = /^[^\p{Cc}\p{Cs}]{1,255}$/u

export interface DataEntry<Value> {
  key: string
  value: Value
  version: string
}

/** One named set of a program's JSON values. */
export class ProgramData<Value> {
  constructor(
    private readonly core: Pick<Core, 'store' | 'config'>,
    private readonly name: string,
  ) {
    checkIdentifier('name', name)
  }

  async get(key: string): Promise<Omit<DataEntry<Value>, 'key'> | undefined> {
    const [row] = await selectData(this.core.store, this.name, checkIdentifier('key', key))
    return row && parsed(row)
  }

  /** Returns the new version. It is random, so a key that is deleted and put again never repeats one. */
  async put(key: string, value: Value): Promise<string> {
    const { store, config } = this.core
    const row = { name: this.name, key: checkIdentifier('key', key), value: toJson(value), version: randomUUID() }
    const limit = config.limits.document_bytes
    if (Buffer.byteLength(row.value) > limit)
      throw new Refusal('too-large', `The value has more than ${limit} bytes of JSON (limits.document_bytes)`)
    await store.write((transaction) => upsertData(transaction, row))
    return row.version
  }

  async delete(key: string): Promise<void> {
    checkIdentifier('key', key)
    await this.core.store.write((transaction) => deleteData(transaction, this.name, key), { freesSpace: true })
  }

  async list(): Promise<DataEntry<Value>[]> {
    return (await selectData(this.core.store, this.name)).map((row) => ({ key: row.key, ...parsed<Value>(row) }))
  }
}

function parsed<Value>({ value, version }: DataRow): Omit<DataEntry<Value>, 'key'> {
  return { value: JSON.parse(value), version }
}

function toJson(value: unknown): string {
  const json: string | undefined = JSON.stringify(value)
  if (json === undefined) throw new TypeError(`A value of type ${typeof value} cannot be stored: give a JSON value`)
  return json
}

function checkIdentifier(what: 'name' | 'key', text: string): string {
  if (typeof text === 'string' && IDENTIFIER.test(text)) return text
  throw new Refusal(
    'malformed',
    `A ${what} of stored data is a string of 1 to 255 characters, with no control character`,
  )
}
