import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createReport, fitComponents, fitGraph, plot, simulate, toHtml, writeResult } from '../../src/index.js';
import { AWKWARD, awkwardTable, lacking } from '../support/awkward.js';
import { sklar } from '../support/command.js';
import { scratchFolder } from '../support/files.js';
import { describeNeeding } from '../support/requirements.js';

const { path, save } = scratchFolder();
const table = await awkwardTable();
const graph = await fitGraph(table);

test('the methods follow the settings, and the graph is that of fitGraph', async () => {
  const options = { correlation: 'spearman', select: 'cv', folds: 4 };
  const report = await createReport(table, options);
  expect(report.graph.edges).toEqual((await fitGraph(table, options)).edges);
  expect(report.html).toMatch(/Spearman's rho.*4-fold cross-validation/);
  expect((await createReport(graph.correlation, { matrix: true, n: 600, lambda: 0.2 })).html).toMatch(
    /given matrix.*was given/,
  );
  await expect(createReport(table, { titel: 'x' })).rejects.toThrow(/`title`/);
});

test('the report names a column of free text, and quotes none of it', async () => {
  const { html } = await createReport({ ...table, remark: table['=1+1'].map((_, row) => `private words ${row % 50}`) });
  expect([html.includes('left out remark'), html.includes('private words')]).toEqual([true, false]);
});

describeNeeding('pages and pictures in Chromium', lacking('chromium', '--version'), () => {
  let browser;
  beforeAll(async () => {
    const executablePath = String(spawnSync('which', ['chromium']).stdout).trim();
    browser = await chromium.launch({ executablePath, args: ['--disable-background-networking'] });
    await writeResult(path('table.csv'), { ...table, '<i>same': table['=1+1'].map(() => 1) });
    sklar(['report', path('table.csv'), '--out', path('report.html'), '--title', '</title><b>']);
  }, 60_000);
  afterAll(() => browser?.close());

  /** `troubles` collects errors, and requests for anything but the page. */
  async function open(file, settings) {
    const [page, troubles, address] = [
      await browser.newPage({ offline: true, ...settings }),
      [],
      pathToFileURL(file).href,
    ];
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('console', (message) => troubles.push(message.text()));
    page.on('request', (request) => request.url() === address || troubles.push(request.url()));
    await page.goto(address);
    const texts = (selector) => page.locator(selector).allTextContents();
    return { page, troubles, texts, count: (selector) => page.locator(selector).count() };
  }

  test('the report loads nothing, and names stay text', async () => {
    const { page, troubles, texts, count } = await open(path('report.html'));
    expect(await texts('#columns td:first-child')).toEqual([...AWKWARD, '<i>same']);
    expect((await texts('#warnings li'))[0]).toContain('<i>same');
    expect(await texts('#edges td:first-child')).toEqual(graph.edges.map(({ source }) => source));
    expect([await page.title(), await count('b, i, img'), troubles]).toEqual(['</title><b>', 0, []]);
  });

  test('it can be read without its script', async () => {
    const { count } = await open(path('report.html'), { javaScriptEnabled: false });
    expect([await count('.edges line'), await count('#edges tbody tr'), await count('input:visible')]).toEqual([
      7, 7, 0,
    ]);
  });

  test('the slider moves along the path, and back', async () => {
    const { page, count, troubles } = await open(path('report.html'));
    for (const [step, { edgeCount }] of graph.path.entries()) {
      await page.locator('#step').fill(String(step));
      expect([await count('.edges line'), await count('#edges tbody tr')]).toEqual([edgeCount, edgeCount]);
    }
    await page.click('#chosen');
    expect([await count('.edges line'), await count('.edges [stroke-dasharray]'), troubles]).toEqual([7, 1, []]);
  });

  test('a search or a click shows one column with its neighbours', async () => {
    const { page, count, texts } = await open(path('report.html'));
    await page.fill('#search', '</SCR');
    expect([await texts('.labels .marked'), await count('.edges line'), await count('circle.faded')]).toEqual([
      [AWKWARD[0]],
      1,
      6,
    ]);
    await page.locator('.nodes circle').nth(3).click();
    expect([await page.inputValue('#search'), await count('#edges tbody tr')]).toEqual([AWKWARD[3], 2]);
  });

  test('the network zooms and moves', async () => {
    const { page } = await open(path('report.html'));
    const node = page.locator('.nodes circle').first();
    await page.locator('#network svg').click({ position: { x: 5, y: 5 } });
    const before = await node.boundingBox();
    await page.click('#network [title="Zoom in"]');
    const zoomed = await node.boundingBox();
    expect(zoomed.width / before.width).toBeCloseTo(1.6, 1);
    const { x, y } = await page.locator('#network svg').boundingBox();
    await page.mouse.move(x + 20, y + 20);
    await page.mouse.down();
    await page.mouse.move(x + 70, y + 20, { steps: 3 });
    await page.mouse.up();
    expect((await node.boundingBox()).x - zoomed.x).toBeCloseTo(50, 0);
    await page.mouse.wheel(0, -100);
    await expect
      .poll(async () => (await node.boundingBox()).width, { timeout: 10_000 })
      .toBeGreaterThan(1.2 * zoomed.width);
  });

  test('the edges sort both ways, and the heat map names its cells', async () => {
    const { page, texts } = await open(path('report.html'));
    const weights = graph.edges.map(({ weight }) => weight).toSorted((a, b) => b - a);
    for (const expected of [weights, weights.toReversed()]) {
      await page.click('#edges th:nth-child(3)');
      expect((await texts('#edges td:nth-child(3)')).map(Number)).toEqual(
        expected.map((weight) => expect.closeTo(weight, 2)),
      );
    }
    const value = graph.correlation.get(0, 1).toFixed(2);
    await page
      .locator('#heat-map text', { hasText: value.replace('-', '−') })
      .first()
      .hover();
    const [said] = await texts('#cell');
    for (const part of [AWKWARD[0], AWKWARD[1], value]) expect(said).toContain(part);
  });

  test('every plot is well-formed SVG whose text is within its frame', async () => {
    const named = { ...table, 'bell\u0007 \ud800': table['=1+1'].toReversed() };
    const result = await fitGraph(named);
    for (const figure of [
      plot(result),
      plot(result, { kind: 'path' }),
      plot(result.correlation),
      plot(named),
      plot(await fitComponents(named)),
    ]) {
      const { page, count } = await open(save('plot.svg', (await figure).svg));
      const outside = await page.evaluate(() => {
        const frame = document.documentElement.getBoundingClientRect();
        const isOutside = ({ left, top, right, bottom }) =>
          left < 0 || top < 0 || right > frame.right || bottom > frame.bottom;
        return [...document.querySelectorAll('text')].filter((text) => isOutside(text.getBoundingClientRect())).length;
      });
      expect([await count('parsererror, b, img'), outside]).toEqual([0, 0]);
    }
  });

  test('450 nodes all have labels, and none covers another', async () => {
    const { page } = await open(
      save('large.svg', (await plot(await simulate({ graph: 'scale-free', n: 5, p: 450, degree: 4 }))).svg),
    );
    const boxes = await page
      .locator('.labels text')
      .evaluateAll((texts) => texts.map((text) => text.getBoundingClientRect().toJSON()));
    const overlap = (a, b) => Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top) > 1;
    expect(boxes.filter(({ width }) => width > 0)).toHaveLength(450);
    expect(boxes.filter((box, at) => boxes.slice(0, at).some((other) => overlap(box, other)))).toEqual([]);
  });

  test("a notebook's HTML keeps names as text, and a report works within it", async () => {
    const parts = await Promise.all([graph, graph.correlation, await createReport(table)].map(toHtml));
    const { page, count } = await open(save('notebook.html', `<meta charset="utf-8">${parts.join('')}`));
    expect(await count('b, img')).toBe(0);
    await page.frameLocator('iframe').locator('#step').fill('0');
    expect(await page.frameLocator('iframe').locator('.edges line').count()).toBe(0);
  });
});
