// The built map page in Chromium without a graphics card, on a generated cluster.
import type { Page } from 'playwright-core';
import { mapDataOf, packMapData } from '../../core/slurm/map/data';
import { generatedCluster } from '../unit/map/clusters';
import { withBarePage } from './bare-page';
import { ms, percentile } from './measure';
import type { Row } from './row';

const STEPS = {
  data: { what: 'first paint', limit: 500, rounds: 3 },
  row: { what: 'redraw on selecting a row', limit: 16, rounds: 30 },
  node: { what: 'redraw on selecting a node', limit: 16, rounds: 30 },
  scroll: { what: 'redraw on scrolling', limit: 16, rounds: 30 },
  filter: { what: 'filter, lay out and draw anew', limit: 100, rounds: 10 },
};

type Step = keyof typeof STEPS;

export default async function benchMap(): Promise<Row[]> {
  const packed = await packMapData(mapDataOf(generatedCluster(10_000, 50_000)));
  const json = JSON.stringify(packed, (_, value: unknown) =>
    value instanceof Uint32Array ? [...value] : value,
  );
  return withBarePage('map', async (page) => {
    const rows = [];
    for (const mode of ['Jobs', 'GRES']) {
      for (const step of Object.keys(STEPS) as Step[]) rows.push(await measure(page, json, mode, step));
    }
    return rows;
  });
}

async function measure(page: Page, json: string, mode: string, step: Step): Promise<Row> {
  const { what, limit, rounds } = STEPS[step];
  const times = [];
  for (let round = 0; round < rounds; round++) {
    if (step === 'data') await load(page, json, mode);
    times.push(await page.evaluate(timeFrame, [step, round] as const));
  }
  const median = percentile(times, 50);
  return {
    what: `10,000 nodes, 40,000 GPUs, 50,000 jobs; ${mode}: ${what}`,
    figure: `${ms(median)} (worst ${ms(Math.max(...times))})`,
    target: `median within ${limit} ms`,
    met: median <= limit,
  };
}

/** A fresh page in a mode, with the data at hand but not yet delivered. */
async function load(page: Page, json: string, mode: string): Promise<void> {
  const saved = JSON.stringify({ version: 1, mode: mode.toLowerCase() });
  await page.addInitScript(
    `acquireVsCodeApi = () => ({ postMessage() {}, getState: () => (${saved}), setState() {} })`,
  );
  await page.reload();
  await page.evaluate((text) => {
    const cluster: unknown = JSON.parse(text, (key, value) =>
      key === 'codes' ? Uint32Array.from(value) : value,
    );
    Reflect.set(window, 'cluster', cluster);
  }, json);
}

/**
 * Runs in the page: the time from an action until the browser has laid out and painted the frame that shows it,
 * or that of the next frame if it is longer, since the table follows a selection there.
 */
async function timeFrame([step, round]: readonly [Step, number]): Promise<number> {
  const grid = document.querySelector('.grid')!;
  if (step === 'scroll' && grid.scrollHeight < grid.clientHeight + 200) {
    for (const key of '++') grid.dispatchEvent(new KeyboardEvent('keydown', { key }));
  }
  await new Promise(requestAnimationFrame);
  const target = step === 'row' ? document.querySelector(`[role=row][data-row="${round % 10}"]`)! : grid;
  const { left, top } = target.getBoundingClientRect();
  const before = [document.body.textContent, grid.scrollTop].join();
  const nextStart = new Promise<number>((begun) => requestAnimationFrame(() => begun(performance.now())));
  const start = performance.now();
  if (step === 'data') {
    const data = structuredClone({ type: 'cluster', data: Reflect.get(window, 'cluster') as unknown });
    window.dispatchEvent(new MessageEvent('message', { data, origin: window.origin }));
  } else if (step === 'scroll') {
    grid.scrollTop = 4 * (round + 1);
    grid.dispatchEvent(new Event('scroll'));
  } else if (step === 'filter') {
    const field = document.querySelector<HTMLInputElement>('.filters > :first-child')!;
    field.value = round % 2 === 0 ? 'r1' : '';
    field.dispatchEvent(new Event('input'));
  } else {
    const [clientX, clientY] =
      step === 'row' ? [left + 5, top + 5] : [left + 20 + 18 * round, top + 30 + 2 * round];
    target.dispatchEvent(new MouseEvent('click', { bubbles: true, detail: 1, clientX, clientY }));
  }
  const times = [];
  for (const frameStart of [start, nextStart]) {
    const from = await frameStart;
    const { port1, port2 } = new MessageChannel();
    await new Promise((resume) => {
      port1.addEventListener('message', resume);
      port1.start();
      port2.postMessage(null);
    });
    times.push(performance.now() - from);
  }
  if (before === [document.body.textContent, grid.scrollTop].join())
    throw new Error(`The ${step} step changed nothing.`);
  return Math.max(...times);
}
