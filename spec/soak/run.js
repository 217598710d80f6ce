// npm run soak. With TEST_DATABASE=postgres it starts a PostgreSQL, and runs on that.
import t from 'tap'
import { DATABASE } from '../support/store.js'
import { soak } from './soak.js'

const [KILLS, timeout] = [100, 30 * 60_000]

t.setTimeout(timeout)
t.test(`${KILLS} kills on ${DATABASE}`, { timeout }, (t) => soak(t, KILLS))
