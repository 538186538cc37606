// The parts of a report that show the graph.
import { type Child, element, emptyElement, htmlTable } from '../../pipelines/display/markup.js';
import type { GraphResult } from '../../pipelines/graph/fit-graph.js';
import type { Network } from '../network/nodes.js';
import { type Drawing, toSvg } from '../plot/svg.js';
import type { Analysis } from './analysis.js';
import type { PageData } from './page-data.js';

/** Without a script, the table of edges has only so many. */
const ROWS_WRITTEN = 200;

const SIGNS: Record<GraphResult['weight'], string> = {
  'partial-correlation': 'Blue edges are positive; dashed orange ones are negative.',
  'mutual-information': 'Weights have no sign.',
  strength: 'Dashed orange edges are negative; blue ones are positive, or have no sign.',
};

function describeEdges({ method }: GraphResult): string {
  return ['chow-liu', 'feedback', 'forest', 'triangle-free'].includes(method)
    ? 'The edges are the strongest dependences that fit the shape of graph which this method allows. Some may be indirect.'
    : 'An edge joins two columns that stay related when all the others are held fixed.';
}

export const note = (text: string): Child => element('p', { class: 'note' }, text);
export const scrolling = (table: Child): Child => element('div', { class: 'scroll', tabindex: '0' }, table);

function zoomable(drawing: Drawing): Child {
  const buttons = Object.entries({ '+': 'Zoom in', '−': 'Zoom out', Reset: 'Show the whole picture' }).map(
    ([text, title]) => element('button', { type: 'button', title, 'aria-label': title }, text),
  );
  return element('div', { class: 'picture' }, toSvg(drawing), element('div', { class: 'zoom control' }, buttons));
}

export function heatMapSection(drawing: Drawing, { heatMap }: PageData, { estimator }: Analysis): Child {
  return [
    note(
      estimator.input === 'matrix'
        ? 'The correlations that the graph was fitted to, with related columns side by side.'
        : "How strongly each pair depends by the method's own measure, on the scale of correlations, with related columns side by side.",
    ),
    heatMap && element('p', { id: 'cell', class: 'control' }, 'Point at a cell to read it.'),
    zoomable(drawing),
  ];
}

export function networkSection(drawing: Drawing, { steps, chosen }: PageData, { graph }: Analysis): Child {
  const hidden = steps.length > 1 ? null : '';
  const slider = emptyElement('input', {
    id: 'step',
    type: 'range',
    min: 0,
    max: steps.length - 1,
    value: chosen,
    autocomplete: 'off',
    'aria-label': 'Penalty',
  });
  return [
    note(
      `${describeEdges(graph)} An edge is no proof of cause, and a missing one may only be too weak to see. ${SIGNS[graph.weight]}`,
    ),
    element(
      'div',
      { class: 'controls control' },
      emptyElement('input', {
        id: 'search',
        type: 'search',
        placeholder: 'Find a column',
        'aria-label': 'Find a column',
        autocomplete: 'off',
      }),
      element('label', { hidden }, 'Larger penalty ', slider, ' Smaller'),
      element('button', { id: 'chosen', type: 'button', hidden }, 'Back to the chosen graph'),
    ),
    element('p', { class: 'status', 'aria-live': 'polite' }, steps[chosen].caption),
    zoomable(drawing),
    element(
      'p',
      { class: 'note control' },
      'Click a node to see its edges. Drag to move; click the picture and scroll to zoom. Nodes keep the size and colour that the chosen graph gives them.',
    ),
  ];
}

export function edgeSection({ names, steps, chosen }: PageData, { weightName }: Network): Child {
  const headings = ['Column', 'With', weightName, 'Correlation'].map((name) =>
    element('th', {}, element('button', { type: 'button' }, name)),
  );
  const { caption, edges } = steps[chosen];
  const rows = edges.slice(0, ROWS_WRITTEN).map(([source, target, ...values]) => {
    const cells = [names[source], names[target], ...values.map((value) => value.toFixed(3))];
    return element(
      'tr',
      {},
      cells.map((cell) => element('td', {}, cell)),
    );
  });
  return [
    element('p', { class: 'status' }, caption),
    edges.length > rows.length ? element('noscript', {}, note(`These are the ${rows.length} strongest.`)) : null,
    scrolling(element('table', {}, element('thead', {}, element('tr', {}, headings)), element('tbody', {}, rows))),
    element('button', { id: 'more', type: 'button', hidden: '' }),
  ];
}

export function nodeSection({ nodes }: Network): Child {
  const rows = nodes
    .toSorted((a, b) => b.strength - a.strength)
    .map(({ name, degree, strength, expectedInfluence, community }) => [
      name,
      `${degree}`,
      strength.toFixed(3),
      expectedInfluence.toFixed(3),
      `${community ?? ''}`,
    ]);
  return [
    note("In the chosen graph. Strength adds up a column's absolute weights, and expected influence its signed ones."),
    scrolling(htmlTable([['Column', 'Edges', 'Strength', 'Expected influence', 'Community'], ...rows], 'lr')),
  ];
}
