// Heavy tails and outliers for rows of normal values.
import { times } from './random.js';

/** Multivariate t: each row has a scale of its own. */
export const studentRows = (rows, freedom, random) =>
  rows.map((row) => {
    const scale = Math.sqrt(freedom) / Math.hypot(...times(freedom, random.normal));
    return row.map((z) => scale * z);
  });

/** Replaces a share of the cells by a normal value around +-`centre`. */
export const corruptCells = (rows, share, centre, spread, random) =>
  rows.map((row) =>
    row.map((z) => (random.uniform() < share ? Math.sign(random.normal()) * centre + spread * random.normal() : z)),
  );

export const corruptRows = (rows, share, spread, random) =>
  rows.map((row) => (random.uniform() < share ? row.map(() => spread * random.normal()) : row));
