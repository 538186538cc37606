// The models on robust scatter matrices, in the designs of Lu, Han and Liu (2016) and of Liu (2016).
// Usage: node benchmarks/papers/robust-models.js [components | regression | classes]... [--repeats N]
import { parseArgs } from 'node:util';
import { classes } from './robust-models/classes.js';
import { components } from './robust-models/components.js';
import { regression } from './robust-models/regression.js';

const PARTS = { components, regression, classes };

const options = { repeats: { type: 'string', default: '20' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name](Number(values.repeats));
