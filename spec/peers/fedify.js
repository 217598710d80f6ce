export * from '@fedify/fedify'
export * as vocab from '@fedify/vocab'
