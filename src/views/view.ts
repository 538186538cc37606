// The forms that a result can take. The command line, `writeResult`, `plot` and notebooks all draw on them.
import type { Markup } from '../../pipelines/display/markup.js';
import type { Row } from '../io/formats.js';
import type { GraphLike } from '../network/nodes.js';
import type { Drawing } from '../plot/svg.js';

export const PLOT_KINDS = [
  'heat-map',
  'network',
  'path',
  'subsamples',
  'bootstrap',
  'case-dropping',
  'missingness',
  'weights',
] as const;
export type PlotKind = (typeof PLOT_KINDS)[number];

/** The plots are loaded only when one is drawn. */
export type Drawings = typeof import('../plot/drawings.js');

export type Plot = (drawings: Drawings, settings: { readonly cluster: boolean }) => Drawing | Promise<Drawing>;

/** Something that can be written to a file. */
export interface Content {
  document(): object;
  /** With the header first. */
  rows(): Iterable<Row>;
  /** The first is the default. */
  readonly plots?: Partial<Record<PlotKind, Plot>>;
  readonly graph?: GraphLike;
  /** A whole HTML document. */
  readonly page?: string;
}

export interface View extends Content {
  /** Lines for people. `writer` names the way to get all that is cut short. */
  summary(writer: string): string[];
}

export async function draw(plot: Plot, cluster = true): Promise<{ svg: Markup; title: string }> {
  const drawings = await import('../plot/drawings.js');
  const drawing = await plot(drawings, { cluster });
  return { svg: drawings.toSvg(drawing), title: drawing.title };
}
