import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LabelledMatrix } from '../../pipelines/labelled-matrix.js';
import {
  fitComponents,
  fitGraph,
  fitImputer,
  graphicalLasso,
  latentCorrelation,
  plot,
  simulate,
  toHtml,
} from '../../src/index.js';
import { drawCells } from '../../src/plot/cells.js';
import { clusterOrder } from '../../src/plot/cluster.js';
import { randomSource, times } from '../support/random.js';
import { mean } from '../support/tables.js';

const { table } = await simulate({ n: 300, p: 6, holes: 0.1 });
const graph = await fitGraph(table);

/** Every cluster of average linkage, by trying all pairs at each step. */
function naiveClusters(matrix) {
  let clusters = times(matrix.rows, (j) => [j]);
  const found = [];
  const likeness = ([first, second]) => mean(first.flatMap((j) => second.map((k) => Math.abs(matrix.get(j, k)))));
  while (clusters.length > 1) {
    const pairs = clusters.flatMap((first, at) => clusters.slice(at + 1).map((second) => [first, second]));
    const best = pairs.reduce((most, pair) => (likeness(pair) > likeness(most) ? pair : most));
    clusters = [...clusters.filter((cluster) => !best.includes(cluster)), best.flat()];
    found.push(best.flat());
  }
  return found;
}

test.each([1, 2, 3, 4, 5])('the heat map keeps every cluster of average linkage together, with seed %i', (seed) => {
  const [size, random] = [5 * seed, randomSource(seed)];
  const matrix = new LabelledMatrix(times(size, String), new Float64Array(size * size));
  for (let j = 0; j < size; j++)
    for (let k = 0; k <= j; k++) matrix.set(j, k, random.normal()).set(k, j, matrix.get(j, k));
  const order = clusterOrder(matrix);
  expect(order.toSorted((a, b) => a - b)).toEqual(times(size, (j) => j));
  for (const cluster of naiveClusters(matrix)) {
    const places = cluster.map((j) => order.indexOf(j));
    expect(Math.max(...places) - Math.min(...places)).toBe(cluster.length - 1);
  }
});

test('the paths of a grid paint each cell in its colour', () => {
  const grids = fc.array(fc.array(fc.constantFrom('red', 'blue', null), { minLength: 6, maxLength: 6 }));
  const property = fc.property(grids, (grid) => {
    const { text } = drawCells({
      rows: grid.length,
      columns: 6,
      cellWidth: 1,
      cellHeight: 1,
      colourAt: (y, x) => grid[y][x],
    });
    const painted = grid.map((row) => row.map(() => null));
    for (const [, colour, steps] of text.matchAll(/stroke="(\w+)" d="M0 .5([^"]*)"/g)) {
      let [x, y] = [0, 0];
      for (const [across, down, length] of Array.from(steps.matchAll(/m(\S+) (\d+)h(\d+)/g), (step) =>
        step.slice(1).map(Number),
      ))
        painted[(y += down)].fill(colour, (x += across), (x += length));
    }
    expect(painted).toEqual(grid);
  });
  fc.assert(property, { seed: 3 });
});

test('each plot shows its own numbers', async () => {
  const svgOf = async (...call) => (await plot(...call)).svg;
  expect((await svgOf(graph)).match(/class="edges">(.*?)<\/g>/)[1].match(/<line/g)).toHaveLength(graph.edges.length);
  expect((await svgOf(graph, { kind: 'path' })).match(/<circle/g)).toHaveLength(2 * graph.path.length);
  const cells = [...(await svgOf(graph, { kind: 'heat-map', cluster: false })).matchAll(/>(−?\d\.\d\d)</g)].map(
    ([, text]) => Number(text.replace('−', '-')),
  );
  expect(cells).toEqual([...graph.correlation.data].map((r) => expect.closeTo(r, 2)));
  expect(await svgOf(table)).toContain(`>${table.column('V2').filter((cell) => cell === null).length} (`);
  const model = await fitComponents(table, { components: 1, nonzeros: 3 });
  const widths = [...(await svgOf(model)).matchAll(/width="([\d.]+)" height="12"/g)].map(([, width]) => Number(width));
  const { weights } = model.components[0];
  expect(widths.map((width) => width / widths[0])).toEqual(
    weights.map(({ weight }) => expect.closeTo(Math.abs(weight / weights[0].weight), 3)),
  );
});

test('empty, complete, constant and very wide results are drawn with finite numbers', async () => {
  const wide = await simulate({ n: 20, p: 700, holes: 0.01 });
  const results = [
    await fitGraph(table, { lambda: 0.99 }),
    [{ a: 1 }],
    await graphicalLasso(graph.correlation, { lambdas: [0] }),
    graph.precision,
    wide.correlation,
    wide.table,
  ];
  for (const result of results) expect((await plot(result)).svg).not.toMatch(/NaN|Infinity|undefined/);
});

test('plain matrices and lists of edges get their own plots, and small entries stay readable', async () => {
  expect(
    (
      await plot([
        [4e-4, -1e-4],
        [-1e-4, 9e-4],
      ])
    ).svg,
  ).toMatch(/Heat map.*>−1\.0e−4</);
  expect((await plot(graph.edges)).svg).toContain('Network of');
});

test('a plot that a result lacks is refused with those that it has', async () => {
  await expect(plot(graph, { kind: 'weights' })).rejects.toThrow(/network, path, heat-map/);
  await expect(plot(await fitImputer(table))).rejects.toMatchObject({ code: 'bad-result' });
});

test('results print as short summaries, and keep their fields', async () => {
  const wide = await simulate({ n: 200, p: 200 });
  for (const result of [
    wide,
    wide.table,
    wide.correlation,
    await fitGraph(wide.table),
    await latentCorrelation(wide.table),
    await fitImputer(table),
  ])
    expect(inspect(result).length).toBeLessThan(2500);
  expect(inspect(graph)).toMatch(/edges at lambda[^]*Fields: n, columns/);
  expect(inspect({ table })).toBe('{ table: [Table of 300 rows and 6 columns] }');
  expect(Reflect.ownKeys({ ...graph })).toEqual(Object.keys(JSON.parse(JSON.stringify(graph))));
});

test("Deno's display protocol gets HTML or SVG", async () => {
  const display = (result) => result[Symbol.for('Jupyter.display')]();
  expect(await display(graph)).toEqual({ 'text/plain': inspect(graph), 'text/html': await toHtml(graph) });
  expect(await toHtml(graph)).toContain((await plot(graph)).svg);
  expect((await display(table))['text/html']).toMatch(/<th[^>]*>V6</);
  expect((await display(await plot(table)))['image/svg+xml']).toMatch(/^<svg xmlns/);
});
