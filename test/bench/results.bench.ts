import type { Locator, Page } from 'playwright-core';
import { RunEncoder } from '../../core/analysis/encoder';
import { plot } from '../../core/analysis/plots/plot';
import { thin } from '../../core/analysis/plots/thin';
import { Results } from '../../core/analysis/results';
import { seriesOf, type ReadingsByRun } from '../../core/metrics/model';
import { SeriesBuilder } from '../../core/metrics/series';
import type { ExperimentStatus } from '../../core/experiment/model';
import type { ToResultsPage } from '../../core/pages/results';
import { largeStatus, statusOf } from '../unit/analysis/statuses';
import { withBarePage } from './bare-page';
import { ms, percentile } from './measure';
import type { Row } from './row';

const RUNS = 100_000;
const OPENINGS = 3;
const [CURVES, POINTS, SPIKE] = [200, 100_000, 5];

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
      await curves(page),
    ];
  });
}

/** From the messages until the overview's curves are painted. Each run is a curve of its own, with one spike. */
async function curves(page: Page): Promise<Row> {
  const status = statusOf(
    Array.from({ length: CURVES }, (_, lr) => ({
      program: 'train',
      input: { name: `default_lr_${lr}`, parameters: { lr: String(lr) } },
    })),
  );
  const readings = new Map(
    status.runs.map(({ id }) => {
      const builder = new SeriesBuilder('step');
      const loss = (step: number) =>
        step === 400 * id + 7 ? SPIKE : 2 / (1 + step / (500 + 50 * id)) + Math.abs(Math.sin(step * id)) / 5;
      for (let step = 0; step < POINTS; step++) builder.add(step, loss(step));
      return [id, new Map([['loss', { value: loss(POINTS), series: builder.finish() }]])];
    }),
  );
  const series = seriesOf(readings, 'loss');
  const shown = Results.of(status, readings);
  const figure = plot(shown, shown.runs, { kind: 'curves', metric: 'loss', scale: 'auto' }, series);
  const spikes = figure.series.filter((one) =>
    thin(one, figure, { width: 600, height: 300 }).some(({ y }) => y === SPIKE),
  ).length;
  const times: number[] = [];
  for (let round = 0; round < OPENINGS; round++) {
    const { messages, total } = encode(status, readings);
    messages.push({ type: 'curves', metric: 'loss', series: [...series], draws: true });
    await page.reload();
    times.push(total + (await openingTime(page, asJson(messages), '.glance canvas')));
  }
  const time = percentile(times, 50);
  return {
    what: `results: open ${CURVES} curves of 100,000 points, median of ${OPENINGS}`,
    figure: `${ms(time)}, ${spikes} spikes kept`,
    target: `under 1000 ms, ${CURVES} spikes`,
    met: time < 1000 && spikes === CURVES,
  };
}

/** The messages, and the time that the extension takes to make them. */
function encode(status: ExperimentStatus, readings?: ReadingsByRun) {
  const messages: ToResultsPage[] = [
    { type: 'begin', role: 'shown', address: { folder: '', number: 1 }, info: status.info },
  ];
  const times: number[] = [];
  let start = performance.now();
  for (const batch of new RunEncoder().changes(status, readings)) {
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
function openingTime(page: Page, json: string, drawn = '.verdict'): Promise<number> {
  return page.evaluate(
    async ([text, selector]) => {
      const types = { Float64Array, Uint32Array, Uint16Array };
      const messages = JSON.parse(text, (_, value: { typed?: keyof typeof types; bytes: string } | null) =>
        value?.typed
          ? new types[value.typed](Uint8Array.from(atob(value.bytes), (byte) => byte.charCodeAt(0)).buffer)
          : value,
      ) as unknown[];
      const start = performance.now();
      for (const message of messages) window.postMessage(message, window.origin);
      while (!document.querySelector(selector)) await new Promise(requestAnimationFrame);
      await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
      return performance.now() - start;
    },
    [json, drawn] as const,
  );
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
