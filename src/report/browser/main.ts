// Ties a report's controls to its network and its table of edges.
import type { PageData } from '../page-data.js';
import { find, findAll } from './dom.js';
import { EdgeTable } from './edge-table.js';
import { watchHeatMap } from './heat-map.js';
import { centreOf, showNetwork } from './network.js';
import { Zoom } from './zoom.js';

const page = JSON.parse(find('#data').textContent!) as PageData;
const slider = find<HTMLInputElement>('#step');
const search = find<HTMLInputElement>('#search');
const edgeTable = new EdgeTable(page.names);

function addZoom(id: string): Zoom {
  const zoom = new Zoom(find<SVGSVGElement>(`${id} svg`));
  const [closer, farther, whole] = findAll(`${id} .zoom button`);
  closer.addEventListener('click', () => zoom.scale(1.6));
  farther.addEventListener('click', () => zoom.scale(1 / 1.6));
  whole.addEventListener('click', () => zoom.reset());
  return zoom;
}

/** A whole name stands for itself, and anything else for the names that hold it. Null without a search. */
function findMatches(): Set<number> | null {
  const query = search.value.trim().toLowerCase();
  if (query === '') return null;
  const nodes = [...page.names.keys()];
  const exact = nodes.filter((node) => page.names[node].toLowerCase() === query);
  return new Set(exact.length > 0 ? exact : nodes.filter((node) => page.names[node].toLowerCase().includes(query)));
}

function update(): void {
  const step = page.steps[Number(slider.value)];
  const marked = findMatches();
  const edges = step.edges.filter(([source, target]) => marked === null || marked.has(source) || marked.has(target));
  showNetwork(page, edges, marked);
  edgeTable.show(edges);
  const found = marked === null ? '' : ` Columns found: ${marked.size}. Their edges: ${edges.length}.`;
  for (const status of findAll('.status')) status.textContent = `${step.caption}${found}`;
  find<HTMLButtonElement>('#chosen').disabled = Number(slider.value) === page.chosen;
}

const networkZoom = addZoom('#network');
addZoom('#heat-map');
watchHeatMap(page);
slider.addEventListener('input', update);
search.addEventListener('input', () => {
  update();
  const matches = [...(findMatches() ?? [])];
  if (matches.length === 1) networkZoom.centre(centreOf(matches[0]));
  else networkZoom.reset();
});
find('#chosen').addEventListener('click', () => {
  slider.value = String(page.chosen);
  update();
});
find('#network svg').addEventListener('click', ({ target }) => {
  if (networkZoom.wasDragged) return;
  const part = (target as Element).closest('.nodes > *, .labels > *, .halos > *');
  search.value = part === null ? '' : page.names[[...part.parentElement!.children].indexOf(part)];
  update();
});
document.body.classList.add('scripted');
update();
