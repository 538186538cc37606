// Which measurements of the Palmer penguins depend on each other directly? Writes penguins.svg and penguins.html.
import { createReport, readTable, writeResult } from 'sklar';

const table = await readTable(new URL('../node_modules/vega-datasets/data/penguins.json', import.meta.url));
const report = await createReport(table, { drop: ['Species', 'Island'], title: 'Palmer penguins' });

console.log(report.graph);
await writeResult('penguins.svg', report.graph);
await writeResult('penguins.html', report);
