import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import graphology from 'graphology';
import { expect, test } from 'vitest';
import {
  describeNodes,
  fitClassifier,
  fitGraph,
  latentCorrelation,
  loadModel,
  readTable,
  writeResult,
} from '../../src/index.js';
import { AWKWARD, awkwardTable, lacking } from '../support/awkward.js';
import { sklar } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { describeNeeding } from '../support/requirements.js';

const { path } = scratchFolder();
const table = await awkwardTable();
const graph = await fitGraph(table);
const triples = graph.edges.map(({ source, target, weight }) => [source, target, weight]);

async function written(name, result, options) {
  await writeResult(path(name), result, options);
  return path(name);
}

test('strength and communities are those of two triangles, a weak bridge and a loner', async () => {
  const edges = ['ab', 'bc', 'ac', 'de', 'ef', 'df'].map(([source, target]) => ({
    source,
    target,
    weight: source === 'a' ? -0.5 : 0.5,
  }));
  const nodes = await describeNodes({
    columns: [...'abcdefg'].map((name) => ({ name })),
    edges: [...edges, { source: 'c', target: 'd', weight: 0.125 }],
  });
  expect(nodes.map(({ community }) => community)).toEqual([1, 1, 1, 2, 2, 2, null]);
  expect(nodes[2]).toEqual({ name: 'c', degree: 3, strength: 1.125, expectedInfluence: 0.125, community: 1 });
});

test('edges and matrices read back from CSV, with formulas guarded unless that is turned off', async () => {
  expect((await readTable(await written('edges.csv', graph))).toRecords()).toEqual(graph.edges);
  expect(readFileSync(path('edges.csv'), 'utf8')).toMatch(/'=1\+1,/);
  expect(readFileSync(await written('bare.csv', graph, { formulaGuard: false }), 'utf8')).not.toContain("'=");
  const { correlation } = await latentCorrelation(table);
  const matrix = await readTable(await written('matrix.tsv', correlation));
  expect([matrix.column(''), matrix.column('=1+1')]).toEqual([AWKWARD, correlation.getColumn(3)]);
});

test('the command writes several files in one run', async () => {
  const outputs = ['--out', path('a.csv'), '--out', path('a.graphml'), '--nodes-out', path('nodes.csv')];
  expect(sklar(['graph', await written('table.csv', table), ...outputs, '--no-formula-guard']).status).toBe(0);
  expect(readFileSync(path('a.csv'), 'utf8')).toBe(
    readFileSync(await written('b.csv', graph, { formulaGuard: false }), 'utf8'),
  );
  expect(readFileSync(path('a.graphml'), 'utf8')).toBe(readFileSync(await written('b.graphml', graph), 'utf8'));
  expect((await readTable(path('nodes.csv'))).toRecords()).toEqual(await describeNodes(graph));
});

test('a model is written so that it loads, and its predictions as rows', async () => {
  const data = { x: table[AWKWARD[1]], y: table[AWKWARD[2]].map((cell) => (cell > 0 ? 'high' : 'low')) };
  const model = await loadModel(
    JSON.parse(readFileSync(await written('model.json', await fitClassifier(data, { target: 'y' })))),
  );
  const result = await model.predict(data);
  const rows = await readTable(await written('predictions.csv', result));
  expect([rows.column('prediction'), rows.column('probability of low')]).toEqual([
    result.predictions,
    result.probabilities.map(([, low]) => low),
  ]);
});

test('a format that the result lacks is refused with those that it has', async () => {
  await expect(written('x.graphml', graph.correlation)).rejects.toThrow(/\.json or \.svg\.$/);
  await expect(written('x.csv', Promise.resolve(graph))).rejects.toThrow(/Await it/);
  expect(sklar(['correlate', 'absent.csv', '--out', path('x.dot')]).stderr).toMatch(/End its name/);
});

test('graphology reads its JSON', async () => {
  // graphology keeps neighbours in plain objects, so it cannot hold a node of this name.
  const plain = await fitGraph(table, { drop: ['__proto__'] });
  const read = graphology.from(JSON.parse(readFileSync(await written('g.graphology.json', plain))));
  expect(read.mapEdges((_, { weight }, source, target) => ({ source, target, weight }))).toEqual(plain.edges);
});

const PYTHON = '/usr/bin/python3';

describeNeeding('GraphML in igraph', lacking(PYTHON, '-c', 'import igraph'), () => {
  test('it has every name and weight', async () => {
    const script = `import igraph, json, sys
g = igraph.Graph.Read_GraphML(sys.argv[1])
print(json.dumps([[g.vs[e.source]['name'], g.vs[e.target]['name'], e['weight']] for e in g.es]))`;
    expect(JSON.parse(execFileSync(PYTHON, ['-c', script, await written('g.graphml', graph)]))).toEqual(triples);
  });
});

describeNeeding('DOT in Graphviz', lacking('dot', '-V'), () => {
  test('it draws every name as it is', async () => {
    const { objects, edges } = JSON.parse(execFileSync('dot', ['-Tjson', await written('g.dot', graph)]));
    const names = objects.map((node) => node['_ldraw_'].find(({ text }) => text).text);
    expect(names).toEqual(AWKWARD);
    expect(edges.map(({ tail, head, value }) => [names[tail], names[head], Number(value)]).toSorted()).toEqual(
      triples.toSorted(),
    );
  });
});
