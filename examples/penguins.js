// Which measurements of the Palmer penguins depend on each other directly? Run: node examples/penguins.js
import { fitGraph, latentCorrelation, readTable } from 'sklar';

const table = await readTable(new URL('../node_modules/vega-datasets/data/penguins.json', import.meta.url));
const options = { drop: ['Species', 'Island'] };
const { correlation } = await latentCorrelation(table, options);
const { edges } = await fitGraph(table, options);

console.table(
  edges.map(({ source, target, weight }) => ({
    source,
    target,
    correlation: correlation.get(source, target).toFixed(2),
    partial: weight.toFixed(2),
  })),
);
