// The three schemes of Lu, Han and Liu (2016), as changes to centred normal rows.
import { corrupt, withHeavyTails } from '../../../test/support/corruption.js';

export const SCHEMES = {
  normal: (rows) => rows,
  't, 5 degrees': (rows, random) => withHeavyTails(rows, 5, random),
  // The paper leaves open whether cells or rows are replaced, and whether 3 is a variance.
  contaminated: (rows, random) =>
    corrupt(rows, 0.1, () => (random.uniform() < 0.5 ? 3 : -3) + Math.sqrt(3) * random.normal(), random),
};
