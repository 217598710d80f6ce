/** .ci/run sets THOROUGH=1, for the slow tests that `npm test` leaves out to stay under five minutes. */
export const isThorough = process.env.THOROUGH === '1'

/** Options for such a test. */
export const onlyThorough = { skip: !isThorough && 'it is slow: set THOROUGH=1' }
