// Names the cell under the pointer.
import type { PageData } from '../page-data.js';
import { find } from './dom.js';

export function watchHeatMap({ names, heatMap }: PageData): void {
  if (heatMap === null) return;
  const { order } = heatMap;
  const cells = Int8Array.from(atob(heatMap.cells), (byte) => byte.charCodeAt(0));
  find('#heat-map svg').addEventListener('pointermove', ({ clientX, clientY }) => {
    const { left, top, width, height } = find('#heat-map .frame').getBoundingClientRect();
    const [row, column] = [(clientY - top) / height, (clientX - left) / width].map(
      (share) => order[Math.floor(share * order.length)],
    );
    if (row === undefined || column === undefined) return;
    find('#cell').textContent =
      `${names[row]} and ${names[column]}: ${(cells[row * names.length + column] / 100).toFixed(2)}`;
  });
}
