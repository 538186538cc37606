// The style sheet and the script that a report carries within it.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

export const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 1080px; margin: 0 auto; padding: 24px }
h1 { margin-bottom: 0 }
h2 { margin-top: 40px; border-bottom: 1px solid #ddd }
h1, p, li, pre { overflow-wrap: anywhere }
p, li { max-width: 80ch }
nav a { margin-right: 14px }
a { color: #0072b2 }
pre { background: #f4f4f4; padding: 10px; white-space: pre-wrap }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 3px 12px; border-bottom: 1px solid #eee; text-align: left }
th { position: sticky; top: 0; background: #f4f4f4 }
th button { all: unset; cursor: pointer }
th button:focus-visible { outline: 2px solid #0072b2 }
th button::after { content: ' ↕'; color: #888 }
th[aria-sort='ascending'] button::after { content: ' ↑' }
th[aria-sort='descending'] button::after { content: ' ↓' }
#edges td:nth-child(n + 3) { text-align: right }
svg { max-width: 100%; height: auto }
.scroll { max-height: 480px; overflow: auto; width: fit-content; max-width: 100% }
.picture { position: relative; border: 1px solid #ddd }
.picture svg { display: block; margin: auto; max-height: 85vh }
.scripted .picture svg { width: 100%; cursor: grab; user-select: none; touch-action: pan-y }
.nodes circle, .labels text { cursor: pointer }
.zoom { position: absolute; top: 8px; right: 8px }
.controls { display: flex; flex-wrap: wrap; gap: 8px 20px; align-items: center }
.controls input[type='range'] { width: 240px; vertical-align: middle }
.faded { opacity: 0.15 }
circle.marked { stroke: #000; stroke-width: 2.5 }
text.marked { font-weight: bold }
.warnings { background: #fff6e0; border-left: 4px solid #e69f00; padding: 10px 10px 10px 30px }
.note { color: #555 }
[hidden], body:not(.scripted) .control { display: none !important }
@media (max-width: 700px) { .zoom { position: static; text-align: right } }
@media print { .control { display: none !important } .scroll { max-height: none } .picture { break-inside: avoid } }
`;

/** Each after those that it imports. */
const MODULES = [
  'plot/colours',
  ...['dom', 'zoom', 'network', 'edge-table', 'heat-map', 'main'].map((name) => `report/browser/${name}`),
];

/** The built modules as one, which needs no bundler as long as their names differ. */
export async function readScript(): Promise<string> {
  const built = join(dirname(createRequire(import.meta.url).resolve('#package.json')), 'dist', 'src');
  const texts = await Promise.all(MODULES.map((name) => readFile(join(built, `${name}.js`), 'utf8')));
  return texts
    .join('')
    .replaceAll('\r', '')
    .replaceAll(/^import .*\n/gm, '');
}
