#!/usr/bin/env node
import { runCommand } from './cli.js'

const args = process.argv.slice(2)
await runCommand(args.includes('-version') ? ['--version'] : ['site', 'build', ...args])
