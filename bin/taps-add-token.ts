#!/usr/bin/env node
import { runCommand } from './cli.js'

await runCommand(['token', 'add', ...process.argv.slice(2)])
