import type { Locator, Page } from 'playwright-core';
import { RunEncoder } from '../../core/analysis/encoder';
import type { ExperimentStatus } from '../../core/experiment/model';
import type { ToResultsPage } from '../../core/pages/results';
import { largeStatus } from '../unit/analysis/statuses';
import { withBarePage } from './bare-page';
import { ms, percentile } from './measure';
import type { Row } from './row';

const RUNS = 100_000;
const OPENINGS = 3;

export default async function results(): Promise<Row[]> {
  const status = largeStatus(RUNS);
  const encodings = Array.from({ length: OPENINGS }, () => encode(status));
  return withBarePage('results', async (page) => {
    const tab = (name: string) => clickTime(page.getByRole('tab', { name }));
    const sort = (name: string) => clickTime(page.getByRole('columnheader', { name }));
    const choose = async (list: string, ...options: string[]) => {
      const times: number[] = [];
      for (const name of options) {
        const box = page.getByRole('combobox', { name: list });
        await box.click();
        times.push(await clickTime(box.getByRole('option', { name, exact: true })));
      }
      return Math.max(...times);
    };
    const rounds = [];
    for (const { messages, total, longest } of encodings) {
      await page.reload();
      rounds.push({ total, longest, alone: await openingTime(page, asJson(messages)) });
    }
    const openings = rounds.map(({ total, alone }) => total + alone);
    const alone = percentile(
      rounds.map((round) => round.alone),
      50,
    );
    await tab('Runs');
    await page.getByRole('button', { name: 'Columns' }).click();
    await page.getByRole('checkbox', { name: 'Input' }).click();
    await page.keyboard.press('Escape');
    const sorts = [
      await sort('Wall time'),
      await sort('Wall time'),
      await sort('Input'),
      await sort('size'),
      await sort('nodes'),
    ];
    const grouping = await choose('Group by', 'Program', 'Input', 'size', 'Nothing');
    const comparing = await tab('Compare');
    await tab('Plots');
    await page.locator('canvas').first().waitFor();
    const plotting = await choose(
      'Plot',
      'Program against program',
      'Against a parameter',
      'Heat map',
      'Distribution',
      'Cactus',
    );
    const row = (what: string, time: number, limit: number, baseline?: string): Row => ({
      what: `results, 100,000 runs: ${what}`,
      figure: ms(time),
      baseline,
      target: `under ${limit} ms`,
      met: time < limit,
    });
    return [
      row(
        `encode, then open the view, median of ${OPENINGS}`,
        percentile(openings, 50),
        1000,
        `worst: ${ms(Math.max(...openings))}; the page alone: ${ms(alone)}`,
      ),
      row('longest block of the extension host', Math.max(...rounds.map(({ longest }) => longest)), 100),
      row('slowest sort', Math.max(...sorts), 200, `median: ${ms(percentile(sorts, 50))}`),
      row('slowest grouping', grouping, 200),
      row('comparison', comparing, 1000),
      row('slowest plot', plotting, 1000),
    ];
  });
}

/** The messages, and the time that the extension takes to make them. */
function encode(status: ExperimentStatus) {
  const messages: ToResultsPage[] = [
    { type: 'begin', role: 'shown', address: { folder: '', number: 1 }, info: status.info },
  ];
  const times: number[] = [];
  let start = performance.now();
  for (const batch of new RunEncoder().changes(status)) {
    messages.push({ type: 'runs', role: 'shown', batch });
    // What the editor does to a message before it lets go of the thread.
    JSON.stringify(batch, (_, value: unknown) => (ArrayBuffer.isView(value) ? null : value));
    times.push(performance.now() - start);
    start = performance.now();
  }
  messages.push({ type: 'settled', role: 'shown', notices: [] });
  return { messages, total: times.reduce((a, b) => a + b), longest: Math.max(...times) };
}

/** With typed arrays as base64. */
function asJson(messages: readonly ToResultsPage[]): string {
  return JSON.stringify(messages, (_, value: unknown) =>
    ArrayBuffer.isView(value)
      ? { typed: value.constructor.name, bytes: Buffer.from(value.buffer).toString('base64') }
      : value,
  );
}

/** From posting the first message until the frame after the overview is drawn. */
function openingTime(page: Page, json: string): Promise<number> {
  return page.evaluate(async (text) => {
    const types = { Float64Array, Uint32Array, Uint16Array };
    const messages = JSON.parse(text, (_, value: { typed?: keyof typeof types; bytes: string } | null) =>
      value?.typed
        ? new types[value.typed](Uint8Array.from(atob(value.bytes), (byte) => byte.charCodeAt(0)).buffer)
        : value,
    ) as unknown[];
    const start = performance.now();
    for (const message of messages) window.postMessage(message, window.origin);
    while (!document.querySelector('.verdict')) await new Promise(requestAnimationFrame);
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    return performance.now() - start;
  }, json);
}

/** From a click until the next frame has been painted. */
function clickTime(target: Locator): Promise<number> {
  return target.evaluate(async (element: HTMLElement) => {
    const start = performance.now();
    element.click();
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    return performance.now() - start;
  });
}
