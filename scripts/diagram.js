// Draws docs/graph.svg from the built graph.
import { writeFileSync } from 'node:fs'
import { diagram } from '#lib/trace/diagram/diagram'

writeFileSync(new URL('../docs/graph.svg', import.meta.url), String(diagram()))
