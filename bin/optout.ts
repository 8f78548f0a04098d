#!/usr/bin/env node
import { run } from '../lib/cli/program';

process.exitCode = await run(process.argv);
