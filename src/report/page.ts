// Puts a report's page together.
import { createHash } from 'node:crypto';
import type { ColumnDescription } from '../../pipelines/data/describe.js';
import { type Child, Markup, element, emptyElement, htmlTable } from '../../pipelines/display/markup.js';
import type { LabelledMatrix } from '../../pipelines/labelled-matrix.js';
import { isScored } from '../../pipelines/selection/path.js';
import { counted } from '../../pipelines/wording.js';
import { strongestOf, toNetwork } from '../network/nodes.js';
import { clusterOrder } from '../plot/cluster.js';
import { MOST_CELLS_ACROSS, drawHeatMap } from '../plot/heat-map.js';
import { drawMissingness } from '../plot/missingness.js';
import { drawPath } from '../plot/path.js';
import { drawNetwork } from '../plot/network.js';
import { arrange } from '../plot/scene.js';
import { toSvg } from '../plot/svg.js';
import { DESCRIPTION_ALIGNMENT, descriptionCells } from '../views/tables.js';
import type { Analysis } from './analysis.js';
import { STYLE, readScript } from './assets.js';
import { listSettings, methodsParagraph } from './methods.js';
import type { PageData } from './page-data.js';
import { resamplingSections } from './resampling.js';
import { edgeSection, heatMapSection, networkSection, nodeSection, note, scrolling } from './sections.js';
import { linksForLayout, listSteps } from './steps.js';

/** A warning quotes a cell of a column that was left out. That may be free text, and a report gets passed on. */
const EXAMPLE_CELL = / \(as in "(?:[^"\\]|\\.)*"\)/g;

/** Null leaves a section out. */
type Sections = Record<string, Child>;

function dataSections({ table, description, graph, origin, settings }: Analysis): Sections {
  const items = graph.warnings.map(({ message }) =>
    element('li', {}, origin.reword(message.replaceAll(EXAMPLE_CELL, ''))),
  );
  const used = new Map(graph.columns.map((column) => [column.name, column]));
  const asUsed = (column: ColumnDescription): ColumnDescription =>
    used.has(column.name) || column.name === settings.group
      ? { ...column, levels: used.get(column.name)?.levels ?? null, leftOut: null }
      : column;
  const holes = description
    ? graph.columns.map(({ name, missing }) => ({ name, missing: missing!, values: table.find(name).values }))
    : [];
  return {
    Warnings: items.length > 0 ? element('ul', { class: 'warnings' }, items) : element('p', {}, 'There are none.'),
    Columns: description && [
      note(
        'Check the types: they decide how each correlation is estimated. Labels are listed from low to high, which sets the signs.',
      ),
      scrolling(htmlTable(descriptionCells(description.columns.map(asUsed)), DESCRIPTION_ALIGNMENT)),
    ],
    'Missing cells': holes.some(({ missing }) => missing > 0) ? toSvg(drawMissingness(holes, table.n)) : null,
  };
}

function packCells({ data }: LabelledMatrix): string {
  return Buffer.from(Int8Array.from(data, (r) => Math.round(100 * r)).buffer).toString('base64');
}

async function graphSections(analysis: Analysis): Promise<{ sections: Sections; data: PageData }> {
  const { graph } = analysis;
  const network = await toNetwork(graph);
  const { steps, chosen } = listSteps(analysis);
  const layoutLinks = linksForLayout(network.links, steps);
  const scene = arrange(network.nodes, layoutLinks);
  const order = clusterOrder(graph.correlation);
  const data = {
    names: graph.correlation.names,
    steps,
    chosen,
    strongest: strongestOf(network.links.length > 0 ? network.links : layoutLinks),
    thickest: scene.thickest,
    heatMap: order.length <= MOST_CELLS_ACROSS ? { order, cells: packCells(graph.correlation) } : null,
  };
  const { path, select, lambda } = graph;
  const sections = {
    'Heat map': heatMapSection(drawHeatMap(graph.correlation, order), data, analysis),
    Network: networkSection(drawNetwork(network, scene), data, analysis),
    Edges: edgeSection(data, network),
    Nodes: nodeSection(network),
    Path:
      select && isScored(path)
        ? [
            note(
              `A smaller penalty lets in more candidate edges. ${select === 'stars' ? 'The last one before the subsamples disagree too much' : 'The one with the lowest score'} was chosen.`,
            ),
            toSvg(drawPath(path, { select, lambda, bound: graph.subsamples?.threshold })),
          ]
        : null,
    ...resamplingSections(graph),
  };
  return { sections, data };
}

function methodSections(analysis: Analysis): Sections {
  const { origin } = analysis;
  return {
    Methods: element('p', {}, methodsParagraph(analysis)),
    Settings: [element('pre', {}, origin.recipe), htmlTable([['Setting', 'Value'], ...listSettings(analysis)], 'l')],
  };
}

/** The policy lets the page run its own script, and load nothing. */
function headOf(title: string, script: string): Markup {
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${hash}'`;
  return element(
    'head',
    {},
    emptyElement('meta', { charset: 'utf-8' }),
    emptyElement('meta', { 'http-equiv': 'Content-Security-Policy', content: policy }),
    emptyElement('meta', { name: 'viewport', content: 'width=device-width, initial-scale=1' }),
    emptyElement('link', { rel: 'icon', href: 'data:,' }),
    element('title', {}, title),
    element('style', {}, new Markup(STYLE)),
  );
}

export async function writePage(analysis: Analysis): Promise<string> {
  const { title, graph } = analysis;
  const { sections: middle, data } = await graphSections(analysis);
  const sections = Object.entries({ ...dataSections(analysis), ...middle, ...methodSections(analysis) })
    .filter(([, content]) => content !== null)
    .map(([name, content]) => ({ name, content, id: name.toLowerCase().replace(' ', '-') }));
  const script = await readScript();
  const body = element(
    'body',
    {},
    element('h1', {}, title),
    element(
      'p',
      {},
      `${counted(graph.n, 'row')}, ${counted(graph.columns.length, 'column')} in use, ${counted(graph.edges.length, 'edge')}.`,
    ),
    element(
      'nav',
      {},
      sections.map(({ name, id }) => [element('a', { href: `#${id}` }, name), ' ']),
    ),
    sections.map(({ name, id, content }) => element('section', { id }, element('h2', {}, name), content)),
    // Without a "<", no name can end the element.
    element(
      'script',
      { id: 'data', type: 'application/json' },
      new Markup(JSON.stringify(data).replaceAll('<', '\\u003c')),
    ),
    element('script', { type: 'module' }, new Markup(script)),
  );
  return `<!doctype html>\n${element('html', { lang: 'en' }, headOf(title, script), body).text}\n`;
}
