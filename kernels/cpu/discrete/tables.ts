import type { ColumnBand, LevelSets, ProductBand, Term } from '../../discrete.js';
import type { Workspace } from '../runtime/workspace.js';

const COST_PER_CELL = 20;

/** The records of the terms, and the most levels that one has. */
function placeTerms(
  space: Workspace,
  sets: readonly LevelSets[],
  terms: readonly Term[],
  starts: Int32Array,
  words: number,
): [Int32Array, number] {
  const placed = sets.map(({ levels, bits }): LevelSets => ({ levels, bits: space.intsFrom(bits) }));
  const intersect = (first: LevelSets, second: LevelSets): LevelSets => {
    const levels = first.levels * second.levels;
    const bits = space.words(levels * words);
    space.call('intersectLevels', first.bits, first.levels, second.bits, second.levels, words, bits);
    return { levels, bits };
  };
  let mostLevels = 0;
  const fields = terms.flatMap(({ columns, width, contrasts }, g) => {
    const { levels, bits } = columns.map((column) => placed[column]).reduce(intersect);
    mostLevels = Math.max(mostLevels, levels);
    return [levels, bits, starts[g], width, space.doublesFrom(contrasts)];
  });
  return [space.record(fields), mostLevels];
}

/** The rows of the products if there is a `response`, and otherwise those of the columns. The other's fields are empty. */
export async function tabulate(
  space: Workspace,
  sets: readonly LevelSets[],
  terms: readonly Term[],
  response: number | null,
): Promise<ColumnBand & ProductBand> {
  const words = sets[0].bits.length / sets[0].levels / 2;
  const starts = new Int32Array(terms.length + 1);
  terms.forEach(({ width }, g) => (starts[g + 1] = starts[g] + width));
  const [records, mostLevels] = placeTerms(space, sets, terms, starts, words);

  const from = response === null ? 0 : sets.length;
  const [features, tasks] = [starts[terms.length], terms.length - from];
  const moments = space.doubles((features - starts[from]) * features);
  const shared = space.doubles(tasks * terms.length);
  const [apparent, deviance] = [0, 1].map(() => space.doubles(response === null ? shared.length : 0));
  const spreads = space.doubles(response === null ? 0 : tasks);
  const outputs = [moments, shared, apparent, deviance, response ?? -1, spreads];
  const band = space.record([records, terms.length, from, features, words, ...outputs]);
  const plan = {
    tasks,
    cost: 2 * moments.length * (words + COST_PER_CELL),
    scratchBytes: 8 * space.call('crossTableScratchDoubles', mostLevels),
    isMainStep: response === null,
  };
  await space.run('crossTableTask', plan, band, mostLevels);
  return {
    starts,
    moments: moments.slice(),
    shared: shared.slice(),
    apparent: apparent.slice(),
    deviance: deviance.slice(),
    spreads: spreads.slice(),
  };
}
