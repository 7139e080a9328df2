import type { Locator, Page } from 'playwright-core';
import { RunEncoder } from '../../core/experiment/analysis/encoder';
import type { ToResultsPage } from '../../core/pages/results';
import { largeStatus } from '../unit/analysis/statuses';
import { withBarePage } from './bare-page';
import { ms, percentile } from './measure';
import type { Row } from './row';

const RUNS = 100_000;

export default async function results(): Promise<Row[]> {
  const { messages, total, longest } = encode();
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
    const opening = await openingTime(page, messages);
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
      row('encode, then open the view', total + opening, 1000, `the page alone: ${ms(opening)}`),
      row('longest block of the extension host', longest, 100),
      row('slowest sort', Math.max(...sorts), 200, `median: ${ms(percentile(sorts, 50))}`),
      row('slowest grouping', grouping, 200),
      row('comparison', comparing, 1000),
      row('slowest plot', plotting, 1000),
    ];
  });
}

/** The messages as JSON, with typed arrays as base64, and the time that the extension takes to make them. */
function encode() {
  const status = largeStatus(RUNS);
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
  const json = JSON.stringify(messages, (_, value: unknown) =>
    ArrayBuffer.isView(value)
      ? { typed: value.constructor.name, bytes: Buffer.from(value.buffer).toString('base64') }
      : value,
  );
  return { messages: json, total: times.reduce((a, b) => a + b), longest: Math.max(...times) };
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
    while (!document.querySelector('.program')) await new Promise(requestAnimationFrame);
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
