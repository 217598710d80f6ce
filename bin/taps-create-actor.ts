#!/usr/bin/env node
import { runCommand } from './cli.js'

await runCommand(['actor', 'create', ...process.argv.slice(2)])
