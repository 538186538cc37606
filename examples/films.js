// Fills the holes in a table of films, after finding out how far to trust that. Writes films-filled.csv.
import { evaluateImputer, fitImputer, readTable, writeResult } from 'sklar';

const table = await readTable(new URL('../node_modules/vega-datasets/data/movies.json', import.meta.url));
const drop = ['Title', 'Director', 'Distributor', 'Source', 'Major Genre', 'Creative Type'];

console.log(await evaluateImputer(table, { drop }));
const imputer = await fitImputer(table, { drop });
await writeResult('films-filled.csv', await imputer.transform(table));
