import t from 'tap'
import { soak } from '../soak/soak.js'

t.test('a server that is killed loses nothing that it acknowledged', { timeout: 170_000 }, (t) => soak(t, 3))
