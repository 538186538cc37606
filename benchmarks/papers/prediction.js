// The experiments of the papers behind the predictors, the projections and the count copula, beside their figures.
// Usage: node benchmarks/papers/prediction.js [classes | regression | components | canonical | counts]... [--repeats N]
import { parseArgs } from 'node:util';
import { canonical } from './prediction/canonical.js';
import { classes } from './prediction/classes.js';
import { components } from './prediction/components.js';
import { counts } from './prediction/counts.js';
import { regression } from './prediction/regression.js';

const PARTS = { classes, regression, components, canonical, counts };

const options = { repeats: { type: 'string', default: '50' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name](Number(values.repeats));
