import { inspect } from 'node:util';
import * as v from 'valibot';
import { OptionError } from '../../kernels/errors.js';
import { JUPYTER } from '../../pipelines/display/preview.js';
import { oneOf, parseOptions, refuseUnused } from '../../pipelines/options.js';
import { viewOf } from './view-of.js';
import { PLOT_KINDS, type PlotKind, draw } from './view.js';

export interface PlotOptions {
  /** Default: the one that suits the result. A graph also has 'path', 'heat-map' and one for each resampling. */
  readonly kind?: PlotKind;
  /** For a heat map: put related columns side by side. Default true. */
  readonly cluster?: boolean;
}

export class Figure {
  /** A standalone SVG document. */
  readonly svg: string;
  readonly #title: string;

  /** @internal */
  constructor(svg: string, title: string) {
    this.svg = svg;
    this.#title = title;
  }

  toString(): string {
    return this.svg;
  }

  /** @internal */
  [inspect.custom](): string {
    return `[${this.#title}: its text is in .svg, and writeResult saves it]`;
  }

  /** @internal */
  [JUPYTER](): Record<string, string> {
    return { 'image/svg+xml': this.svg, 'text/plain': this.#title };
  }
}

const PLOT_SCHEMAS = { kind: v.optional(oneOf(PLOT_KINDS)), cluster: v.optional(v.boolean('true or false'), true) };

/**
 * A picture of a result: the network of a graph, the heat map of correlations, the weights of a model, or the holes of
 * a table.
 *
 * @example
 * const { svg } = await plot(graph, { kind: 'path' });
 */
export async function plot(result: object, options?: PlotOptions): Promise<Figure> {
  const { kind: asked, cluster } = parseOptions(PLOT_SCHEMAS, options);
  const { plots = {} } = await viewOf(result);
  const kinds = Object.keys(plots) as PlotKind[];
  const kind = asked ?? kinds[0];
  if (plots[kind] === undefined) {
    const advice =
      kinds.length > 0 ? `It has: ${kinds.join(', ')}.` : 'Plot a table, a matrix, a graph or a model with weights.';
    throw new OptionError('bad-result', `This result has no ${asked ? `${asked} ` : ''}plot. ${advice}`);
  }
  if (kind !== 'heat-map') refuseUnused(options, ['cluster'], 'except on a heat map');
  const { svg, title } = await draw(plots[kind], cluster);
  return new Figure(svg.text, title);
}
