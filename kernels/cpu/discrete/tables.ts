import type { ColumnBand, LevelSets, Term } from '../../discrete.js';
import type { Workspace } from '../runtime/workspace.js';

const COST_PER_WORD = 1;
const COST_PER_CELL = 20;

/** The rows of the terms from `from` on. The two statistics are empty unless that is 0. */
export async function tabulate(
  space: Workspace,
  sets: readonly LevelSets[],
  terms: readonly Term[],
  from: number,
): Promise<ColumnBand> {
  const words = sets[0].bits.length / sets[0].levels / 2;
  const placed = sets.map(({ levels, bits }) => ({ levels, bits: space.intsFrom(bits) }));
  const intersect = (first: LevelSets, second: LevelSets): LevelSets => {
    const levels = first.levels * second.levels;
    const bits = space.words(levels * words);
    space.call('intersectLevels', first.bits, first.levels, second.bits, second.levels, words, bits);
    return { levels, bits };
  };
  const joint = terms.map(({ columns }) => columns.map((column): LevelSets => placed[column]).reduce(intersect));
  const starts = new Int32Array(terms.length + 1);
  terms.forEach(({ width }, g) => (starts[g + 1] = starts[g] + width));
  const records = terms.flatMap(({ width, contrasts }, g) => {
    return [joint[g].levels, joint[g].bits, starts[g], width, space.doublesFrom(contrasts)];
  });

  const [features, tasks] = [starts[terms.length], terms.length - from];
  const moments = space.doubles((features - starts[from]) * features);
  const shared = space.doubles(tasks * terms.length);
  const [pearson, deviance] = [0, 1].map(() => space.doubles(from === 0 ? shared.length : 0));
  const band = space.record([
    space.record(records),
    terms.length,
    from,
    features,
    words,
    moments,
    shared,
    pearson,
    deviance,
  ]);
  const mostLevels = joint.reduce((most, { levels }) => Math.max(most, levels), 0);
  const plan = {
    tasks,
    cost: 2 * moments.length * (COST_PER_WORD * words + COST_PER_CELL),
    scratchBytes: 8 * mostLevels * (mostLevels + 2),
    isMainStep: from === 0,
  };
  await space.run('crossTableTask', plan, band, mostLevels);
  return {
    starts,
    moments: moments.slice(),
    shared: shared.slice(),
    pearson: pearson.slice(),
    deviance: deviance.slice(),
  };
}
