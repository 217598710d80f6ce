#!/usr/bin/env node
import { runCommand } from './cli.js'

await runCommand(process.argv.slice(2))
