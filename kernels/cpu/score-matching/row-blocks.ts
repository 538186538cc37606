// The Gram matrices of a family that works on rows. All of them would take p^3 entries, so a row is made when its pair
// first joins a working set, and is then kept.
import type { HoleCorrection } from '../../score-matching.js';
import { gridOver, transposed } from '../linear/grid.js';
import { multiply } from '../linear/product.js';
import type { Workspace } from '../runtime/workspace.js';
import { type Cells, type OwnBasis, ROLE } from './cells.js';
import type { Blocks } from './working-set.js';

/** The most doubles in the left factor of one product. */
const BATCH_DOUBLES = 2 ** 21;
const FIELDS = 4;

export async function openRowBlocks(
  space: Workspace,
  cells: Cells,
  bases: readonly OwnBasis[],
  correction: HoleCorrection,
): Promise<Blocks & { readonly ownRows: Float64Array }> {
  const { size, terms, stride } = cells;
  const width = terms * size;
  const countsCases = cells.hasHoles && correction === 'available-cases';
  const eachColumn = (requestsOf: (j: number) => number[]): number[] => bases.flatMap((_, j) => requestsOf(j));

  function expand(requests: Int32Array, lastRole: number, products: Float64Array): Promise<void> {
    const tasks = requests.length / FIELDS;
    return space.run(
      'momentFactorsTask',
      { tasks, cost: 2 * tasks * stride },
      cells.record,
      requests,
      lastRole,
      products,
    );
  }

  const partners = Array.from({ length: terms }, () => gridOver(space.doubles(size * stride), size, stride));
  for (const [term, { data }] of partners.entries())
    await expand(space.intsFrom(eachColumn((j) => [j, j, ROLE.one, ROLE.partner + term])), ROLE.one, data);

  /** For each request, the means of its product with the column's `role` and each partner, term after term. */
  function measureRows(listed: readonly number[], role: number): Promise<Float64Array> {
    const count = listed.length / FIELDS;
    const rows = space.doubles(count * width);
    const batch = Math.min(count, Math.ceil(BATCH_DOUBLES / stride));
    return space.scoped(async (temporary) => {
      const [requests, products] = [temporary.intsFrom(listed), temporary.doubles(batch * stride)];
      for (let first = 0; first < count; first += batch) {
        const some = Math.min(batch, count - first);
        for (let term = 0; term < terms; term++) {
          await expand(requests.subarray(FIELDS * first, FIELDS * (first + some)), role + term, products);
          const target = { ...gridOver(rows.subarray(first * width + term * size), some, size), rowStep: width };
          await multiply(space, target, gridOver(products, some, stride), transposed(partners[term]));
        }
      }
      const plan = { tasks: count, cost: count * size * (countsCases ? stride / 64 : 2) };
      await space.run('divideMomentsTask', plan, cells.record, requests, countsCases, rows);
      return rows;
    });
  }

  const ownRequests = eachColumn((j) => [0, 1].flatMap((own) => [j, j, ROLE.ownFeature + own, ROLE.one]));
  const ownRows = await measureRows(ownRequests, ROLE.weighted);
  const linearRequests = eachColumn((j) => [j, j, ROLE.one, ROLE.one]);
  const linear = await measureRows(linearRequests, ROLE.linear);
  const ownLinear = space.doublesFrom(bases.flatMap((basis) => basis.linear));
  const addresses = new Map<number, number>();

  async function findRows(columns: Int32Array): Promise<number[]> {
    const keys = Array.from(columns, (j, end) => j * size + columns[end ^ 1]);
    const lacking = keys.filter((key) => !addresses.has(key));
    if (lacking.length > 0) {
      const requests = lacking.flatMap((key) =>
        partners.flatMap((_, term) => [Math.floor(key / size), key % size, ROLE.feature + term, ROLE.partner + term]),
      );
      const { byteOffset } = await measureRows(requests, ROLE.weighted);
      lacking.forEach((key, place) => addresses.set(key, byteOffset + 8 * place * terms * width));
    }
    return keys.map((key) => addresses.get(key)!);
  }
  return {
    size,
    terms,
    owns: 2,
    ownRows,
    findRows,
    record: space.record([size, terms, 2, ownRows, ownLinear, linear]),
  };
}
