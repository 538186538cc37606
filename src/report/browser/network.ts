// Redraws the edges, and fades all but some nodes and their neighbours.
import { edgeStyle } from '../../plot/colours.js';
import type { PageData, PageEdge } from '../page-data.js';
import { find, findAll } from './dom.js';

export function centreOf(node: number): DOMPoint {
  const circle = find('#network .nodes').children[node] as SVGCircleElement;
  const toPicture = circle.ownerSVGElement!.getScreenCTM()!.inverse().multiply(circle.getScreenCTM()!);
  return new DOMPoint(circle.cx.baseVal.value, circle.cy.baseVal.value).matrixTransform(toPicture);
}

/** `edges` are those of the `marked` nodes, if any are. */
export function showNetwork(data: PageData, edges: readonly PageEdge[], marked: ReadonlySet<number> | null): void {
  const circles = findAll<SVGCircleElement>('#network .nodes circle');
  const lines = edges.toReversed().map(([source, target, weight]) => {
    const line = document.createElementNS('http://www.w3.org/2000/svg', 'line');
    const [from, to] = [circles[source], circles[target]];
    const ends = {
      x1: from.getAttribute('cx'),
      y1: from.getAttribute('cy'),
      x2: to.getAttribute('cx'),
      y2: to.getAttribute('cy'),
    };
    for (const [name, value] of Object.entries({ ...ends, ...edgeStyle(weight, data.strongest, data.thickest) }))
      if (value !== null) line.setAttribute(name, value);
    return line;
  });
  find('#network .edges').replaceChildren(...lines);

  const reached = new Set(edges.flatMap(([source, target]) => [source, target]));
  for (const layer of findAll('#network .nodes, #network .halos, #network .labels')) {
    for (const [node, part] of [...layer.children].entries()) {
      part.classList.toggle('marked', marked?.has(node) ?? false);
      part.classList.toggle('faded', marked !== null && !marked.has(node) && !reached.has(node));
    }
  }
}
