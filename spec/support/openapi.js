import { Validator } from '@seriousme/openapi-schema-validator'
import Ajv from 'ajv/dist/2020.js'

/** `{ valid: true }`, or what an OpenAPI 3.1 validator finds wrong. */
export function validity(document) {
  return new Validator().validate(structuredClone(document))
}

/** Gives a function that lists how a value fails one of a document's schemas. */
export function checkerFor({ components }) {
  const ajv = new Ajv({ strict: false, validateFormats: false })
  const compiled = new Map()
  return (schema, value) => {
    const key = JSON.stringify(schema)
    if (!compiled.has(key)) compiled.set(key, ajv.compile({ ...schema, components }))
    const validate = compiled.get(key)
    return validate(value) ? [] : validate.errors
  }
}
