/** A small seeded generator (SplitMix32), independent of the library's own. */
export function randomSource(seed) {
  let state = seed;
  const uniform = () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return (((bits ^ (bits >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal, integer: (count) => Math.floor(count * uniform()) };
}

export const times = (length, make) => Array.from({ length }, (_, i) => make(i));

export function mixedColumns(rows, holes, seed) {
  const random = randomSource(seed);
  const common = times(rows, random.normal);
  const shapes = [(z) => z, (z) => -z, (z) => +(z > 0.3), Math.round, (z) => Math.max(z, 0), (z) => Math.round(9 * z)];
  return [...shapes, ...shapes].map((shape, j) =>
    common.map((z) => (j % 4 !== 0 && random.uniform() < holes ? NaN : shape(z + random.normal()))),
  );
}
