// The experiments behind the robust correlations, their repairs and the test of ellipticity, beside the published figures.
// Usage: node benchmarks/papers/robust.js [ellipticity | repairs | clime | cells | recovery]... [--repeats N]
import { parseArgs } from 'node:util';
import { clime } from './robust/clime.js';
import { cells, recovery } from './robust/graphs.js';
import { ellipticity, repairs } from './robust/matrices.js';

const PARTS = { ellipticity, repairs, clime, cells, recovery };

const options = { repeats: { type: 'string', default: '20' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name](Number(values.repeats));
