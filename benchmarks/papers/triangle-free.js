// Kernel estimates of mutual information (Liu et al. 2011; Lu and Liu), and the recovery of triangle-free graphs. The
// papers show figures only, so the references are from independent implementations of their formulas.
// Usage: node benchmarks/papers/triangle-free.js [information | cycles | components | noise]... [--repeats N]
import { parseArgs } from 'node:util';
import { information } from './triangle-free/information.js';
import { components, cycles, noise } from './triangle-free/recovery.js';

const PARTS = { information, cycles, components, noise };

const options = { repeats: { type: 'string', default: '50' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name](Number(values.repeats));
