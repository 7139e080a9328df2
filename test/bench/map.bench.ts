// The built map page in Chromium without a graphics card, on a generated cluster.
import { join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';
import { mapDataOf, packMapData } from '../../core/slurm/map/data';
import { ROOT } from '../lab/project';
import { findProgram } from '../lab/requirements';
import { generatedCluster } from '../unit/map/clusters';
import { ms, percentile } from './measure';
import type { Row } from './row';

const FIRST_PAINT_MS = 500;
const REDRAW_MS = 16;
const ROUNDS = 30;

type Action = 'data' | 'row' | 'node' | 'scroll';

export default async function benchMap(): Promise<Row[]> {
  const packed = await packMapData(mapDataOf(generatedCluster(10_000, 50_000)));
  const json = JSON.stringify(packed, (_, value: unknown) =>
    value instanceof Uint32Array ? [...value] : value,
  );
  const browser = await chromium.launch({ executablePath: findProgram('chromium'), args: ['--disable-gpu'] });
  try {
    return [...(await benchMode(browser, json, 'jobs')), ...(await benchMode(browser, json, 'gres'))];
  } finally {
    await browser.close();
  }
}

async function benchMode(browser: Browser, json: string, mode: string): Promise<Row[]> {
  const what = `map of 10,000 nodes, 40,000 GPUs, 50,000 jobs; ${mode} mode`;
  const firstPaints = [];
  const redraws = [];
  for (let load = 0; load < 3; load++) {
    const page = await openMap(browser, json, mode);
    firstPaints.push(await page.evaluate(timeFrame, ['data', 0] as const));
    for (const action of load === 0 ? (['row', 'node', 'scroll'] as const) : []) {
      const times = [];
      for (let round = 0; round < ROUNDS; round++)
        times.push(await page.evaluate(timeFrame, [action, round] as const));
      redraws.push(row(`${what}: redraw after ${CAUSES[action]}`, times, REDRAW_MS));
    }
    await page.close();
  }
  return [row(`${what}: first paint`, firstPaints, FIRST_PAINT_MS), ...redraws];
}

const CAUSES = { row: 'selecting a row', node: 'selecting a node', scroll: 'scrolling' };

function row(what: string, times: readonly number[], limit: number): Row {
  const median = percentile(times, 50);
  const figure = `${ms(median)} (worst ${ms(Math.max(...times))})`;
  return { what, figure, target: `median within ${limit} ms`, met: median <= limit };
}

async function openMap(browser: Browser, json: string, mode: string): Promise<Page> {
  const page = await browser.newPage({ viewport: { width: 1600, height: 1000 } });
  await page.setContent(
    '<!DOCTYPE html><body style="--vscode-font-size: 13px; --vscode-font-family: sans-serif">',
  );
  await page.evaluate(`
    window.acquireVsCodeApi = () => ({ getState: () => ({ version: 1, mode: '${mode}' }), setState() {}, postMessage() {} });
    window.cluster = JSON.parse(${JSON.stringify(json)}, (key, value) => (key === 'codes' ? Uint32Array.from(value) : value));
    undefined`);
  await page.addStyleTag({ path: join(ROOT, 'dist/webview/map.css') });
  await page.addScriptTag({ path: join(ROOT, 'dist/webview/map.js') });
  await page.getByText('Reading the cluster').waitFor();
  return page;
}

/** Runs in the page: the time from an action until the browser has laid out and painted the frame that shows it. */
async function timeFrame([action, round]: readonly [Action, number]): Promise<number> {
  const grid = document.querySelector('.grid')!;
  if (action === 'scroll' && round === 0) grid.dispatchEvent(new KeyboardEvent('keydown', { key: '+' }));
  await new Promise(requestAnimationFrame);
  const target = action === 'row' ? document.querySelector(`[role=row][data-row="${round % 10}"]`)! : grid;
  const { left, top } = target.getBoundingClientRect();
  const start = performance.now();
  if (action === 'data') {
    const data = structuredClone({ type: 'cluster', data: Reflect.get(window, 'cluster') as unknown });
    window.dispatchEvent(new MessageEvent('message', { data, origin: window.origin }));
  } else if (action === 'scroll') {
    grid.scrollTop = 8 * (round + 1);
    grid.dispatchEvent(new Event('scroll'));
  } else {
    const [clientX, clientY] = action === 'row' ? [left + 5, top + 5] : [left + 20 + 12 * round, top + 30];
    target.dispatchEvent(new MouseEvent('click', { bubbles: true, detail: 1, clientX, clientY }));
  }
  const { port1, port2 } = new MessageChannel();
  await new Promise((resume) => {
    port1.addEventListener('message', resume);
    port1.start();
    port2.postMessage(null);
  });
  const elapsed = performance.now() - start;
  const isShown =
    action === 'row' || action === 'node' ? '[aria-selected=true], .details:not([hidden])' : '.group-label';
  if (!document.querySelector(isShown) || (action === 'scroll' && grid.scrollTop === 0)) {
    throw new Error(`The ${action} step changed nothing.`);
  }
  await new Promise(requestAnimationFrame);
  return elapsed;
}
