// The experiments of Zhao (2022), beside the published figures.
// Usage: node benchmarks/papers/imputation.js [low-rank | mixed | stream | public]... [--data FOLDER]
import { parseArgs } from 'node:util';
import { lowRank } from './imputation/low-rank.js';
import { mixed, stream } from './imputation/mixed.js';
import { publicData } from './imputation/public.js';

const PARTS = { 'low-rank': lowRank, mixed, stream, public: publicData };

const { values, positionals } = parseArgs({ options: { data: { type: 'string' } }, allowPositionals: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name](values.data);
