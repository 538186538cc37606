// Colours that stay apart under the common kinds of colour blindness. The report's script shares this file.

export const INK = { strong: '#222', soft: '#555', rule: '#bbb', faint: '#eee' };

/** Blue and vermilion of Okabe and Ito (2008). */
export const SIGNS = { positive: '#0072b2', negative: '#d55e00' };

/** From the most negative to the most positive. */
export const DIVERGING = ['#8a3200', '#e9853b', '#fafafa', '#4a9bd0', '#003f6b'];

/** Tol's light scheme (2021), which leaves the edges the strongest colours. */
const GROUPS = ['#eedd88', '#44bb99', '#ffaabb', '#99ddff', '#aaaa00', '#ee8866', '#77aadd', '#bbcc33', '#dddddd'];

export const GROUP_COLOURS = GROUPS.length;

/** Groups count from 1. */
export function groupColour(group: number | null): string {
  return group === null ? '#fff' : GROUPS[(group - 1) % GROUPS.length];
}

/** A negative edge is also dashed, for print in grey. `thickest` is the width at the `strongest` weight. */
export function edgeStyle(weight: number, strongest: number, thickest: number): Record<string, string | null> {
  // Other graphs on a report's path may have stronger edges than the chosen one.
  const share = Math.min(3, Math.abs(weight) / strongest);
  const width = 0.4 + (thickest - 0.4) * share;
  return {
    stroke: weight < 0 ? SIGNS.negative : SIGNS.positive,
    'stroke-width': width.toFixed(2),
    'stroke-opacity': (0.25 + 0.75 * Math.min(1, 1.4 * share)).toFixed(2),
    'stroke-dasharray': weight < 0 ? `${(4 + width).toFixed(1)} 2.5` : null,
  };
}
