// The logs are made up, in the manner of the libraries that they are named after.
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import type { MetricConfig } from '../../../core/gourd/config';
import { localHost } from '../../../core/hosts/local';
import { decodeScan, encodeScan } from '../../../core/metrics/encoding';
import { BUCKET, MAX_BUCKETS, type Series } from '../../../core/metrics/model';
import { UNREAD, type Scan, type Scanner } from '../../../core/metrics/scan';
import { scanHere } from '../../../core/metrics/scan-here';
import { scannerOn } from '../../../core/metrics/scan-there';
import { readingsOf, sourcesOf } from '../../../core/metrics/sources';

const folder = mkdtempSync(join(tmpdir(), 'trellis-logs-'));
afterAll(() => rmSync(folder, { recursive: true }));
let logs = 0;
const python = () => scannerOn(localHost, 'python3');

/** A log that grows, and is scanned after each addition. */
function logFor(scanner: Scanner, declared: Partial<MetricConfig>[] = []) {
  const path = join(folder, String(logs++));
  const sources = sourcesOf(
    declared.map((metric) => ({ name: 'm', take: 'last', ...metric })),
    true,
  );
  let scan: Scan = UNREAD;
  const add = async (text: string, ended = true) => {
    appendFileSync(path, text);
    for (let caughtUp = false; !caughtUp;)
      ({ scan, caughtUp } = (
        await scanner([{ path, rules: sources[0]!.rules, known: scan, ended }], 5000)
      )[0]!);
    const readings = readingsOf(sources, () => scan);
    const values = Object.fromEntries([...readings].map(([name, { value }]) => [name, value]));
    return { scan, values, series: (name: string) => readings.get(name)!.series! };
  };
  return { path, add };
}

const field = ({ buckets }: Series, place: number) =>
  [...buckets].filter((_, at) => at % BUCKET.size === place);
const points = (series: Series) =>
  field(series, BUCKET.sumX).map((x, at) => [x, field(series, BUCKET.sum)[at]]);

const KERAS_2 =
  'Epoch 1/2\n\r 1/40 [..............................] - ETA: 9s - loss: 0.0100 - accuracy: 1.0000\b\b\b\b' +
  '\r40/40 [==============================] - 1s 3ms/step - loss: 0.9000 - accuracy: 0.6100 - val_loss: 1.2000e-03\n' +
  'Epoch 2/2\n40/40 - 1s - loss: 0.4000 - accuracy: 0.8000 - val_loss: nan - 512ms/epoch - 13ms/step\n';
const KERAS_3 =
  'Epoch 1/1\n\x1b[1m 3/40\x1b[0m \x1b[32m━\x1b[0m\x1b[37m━━━\x1b[0m \x1b[1m2s\x1b[0m 9ms/step - loss: 0.01\r' +
  '\x1b[1m40/40\x1b[0m \x1b[32m━━━━\x1b[0m \x1b[1m1s\x1b[0m 2ms/step - loss: 0.7\n';
const LIGHTNING =
  'Sanity Checking: 0it [00:00, ?it/s]\rEpoch 0:  50%|█████     | 5/10 [00:01<00:01, 4.52it/s, v_num=3, train_loss=0.912]' +
  '\rValidation: 100%|██████████| 2/2\x1b[A\rEpoch 1: 100%|██████████| 10/10 [00:02<00:00,  4.9it/s, v_num=3, train_loss=0.41, val/acc=0.880]';
const TRAINER =
  "{'loss': 1.25, 'grad_norm': 3.5, 'learning_rate': 5e-05, 'epoch': 0.5}\n" +
  " 50%|█████     | 5/10 [00:03<00:03,  1.6it/s]\r{'loss': '0.75', 'grad_norm': inf, 'learning_rate': '2.5e-05', 'epoch': '1'}\n" +
  '***** eval metrics *****\n  eval_f1                 =     0.8123\n  eval_runtime            = 0:00:04.21\n';

describe.each([
  ['here', () => scanHere],
  ['in Python', python],
])('logs read %s', (_, scanner) => {
  const read = (text: string, declared?: Partial<MetricConfig>[]) => logFor(scanner(), declared).add(text);

  test("Keras gives each epoch's values, and not those of its unfinished bar", async () => {
    const { values, series } = await read(KERAS_2);
    expect(values).toEqual({ loss: 0.4, accuracy: 0.8, val_loss: NaN });
    expect(series('loss').axis).toBe('epoch');
    expect(points(series('val_loss'))).toEqual([
      [1, 0.0012],
      [2, NaN],
    ]);
    expect(points((await read(KERAS_3)).series('loss'))).toEqual([[1, 0.7]]);
  });

  test("Lightning's bar and the Trainer's lines give their values", async () => {
    expect((await read(LIGHTNING)).values).toEqual({ train_loss: 0.41, 'val/acc': 0.88 });
    const { values, series } = await read(TRAINER);
    expect(values).toEqual({
      loss: 0.75,
      grad_norm: Infinity,
      learning_rate: 2.5e-5,
      epoch: 1,
      eval_f1: 0.8123,
    });
    expect(points(series('loss'))).toEqual([
      [0.5, 1.25],
      [1, 0.75],
    ]);
  });

  test('prefixes, times, versions and hashes are no metrics', async () => {
    const { values } = await read(
      '2025-03-01 12:30:01,123 INFO:root:train.py:45] [rank0]: step 20 | \x1b[1;31mloss\x1b[0m: \x1b[32m1e-3\x1b[0m top1=7 α=-.5\n' +
        '2025-03-01 12:30:02,123 INFO:root:train.py:45] [rank0]: step 30 | \x1b[1;31mloss\x1b[0m: \x1b[32m2e-3\x1b[0m top5=9 α=-.5\r\n' +
        'torch: 2.1.0 commit=3fa2 device=cuda:0 seen: 9/10 size: 1,234,567 took=3ms info: nanny date=2025-03-01\n' +
        'Train Loss: 0.5, Val Loss: tensor(0.25, grad_fn=<Mean>) acc=93.5% time=12.5s %%%stat: failures=77',
    );
    expect(values).toEqual({
      ...{ loss: 0.002, top1: 7, top5: 9, α: -0.5, Train_Loss: 0.5, Val_Loss: 0.25 },
      ...{ acc: 93.5, time: 12.5, failures: 77 },
    });
  });

  test('a JSON line gives its numbers, at any depth but not within its text', async () => {
    const { values, series } = await read(
      '{"step": 7, "note": "x=1", "test": {"f1": 0.9}, "loss": NaN, "ok": true}\n',
    );
    expect(values).toEqual({ step: 7, 'test.f1': 0.9, loss: NaN });
    expect(points(series('test.f1'))).toEqual([[7, 0.9]]);
  });

  test('JSON lines of one layout keep their own values', async () => {
    const { series } = await read('{"step": 1, "a": 0.5}\n{"step": 2, "a": 0.7}\n{"step": 3, "a": "9%"}\n');
    expect(points(series('a')).flat()).toEqual([1, 0.5, 2, 0.7]);
  });

  test('a [metric] takes a group, an extreme or a qualified name', async () => {
    const { values } = await read(
      'best is 5 now\nbest is 3 now\nbest is nan now\ns SAT\ntest acc: 0.9\ntest acc: 0.7\n',
      [
        { name: 'bound', regex: String.raw`best is (?<n>\S+)`, take: 'min' },
        { name: 'verdict', regex: '^s ([[:upper:]]+)$' },
        { name: 'acc', take: 'max' },
      ],
    );
    expect(values).toEqual({ bound: 3, verdict: 'SAT', acc: 0.9 });
  });

  test.each(['top1=(\\d)', 'top[0-1]=(\\d)', 'top\\x31=(\\d)'])('%s tells digits apart', async (regex) => {
    expect((await read('top1=3\ntop5=4\n', [{ regex }])).values.m).toBe(3);
  });

  test('only what is new is read, and a line only once it has ended', async () => {
    const { path, add } = logFor(scanner());
    const padding = `${'.'.repeat(100)}\n`;
    expect((await add(`loss=1\n${padding}loss=0.1`, false)).values).toEqual({ loss: 1 });
    // A change to what has been read goes unseen.
    writeFileSync(path, `loss=7\n${padding}loss=0.1`);
    expect(field((await add('25\n', false)).series('loss'), BUCKET.sum)).toEqual([1, 0.125]);
    writeFileSync(path, 'acc=3\n');
    expect((await add('')).values).toEqual({ acc: 3 });
  });

  test('a long curve is thinned, and keeps its spikes', async () => {
    const loss = (step: number) => (step === 31_337 ? 99 : step === 7 ? -5 : 1);
    const lines = Array.from({ length: 50_000 }, (_, step) => `step=${step} loss=${loss(step)}\n`);
    const series = (await read(lines.join(''))).series('loss');
    expect(series.count).toBe(50_000);
    expect(series.buckets.length).toBeLessThanOrEqual(MAX_BUCKETS * BUCKET.size);
    expect(field(series, BUCKET.highX)[field(series, BUCKET.high).indexOf(99)]).toBe(31_337);
    expect(field(series, BUCKET.lowX)[field(series, BUCKET.low).indexOf(-5)]).toBe(7);
  });

  test('names past the limit are left out, unless they are declared', async () => {
    const names = Array.from({ length: 150 }, (_, index) => `n${index}=1\n`).join('');
    const { values, scan } = await read(`${'a'.repeat(3_000_000)}\n${names}late=2\n`, [{ name: 'late' }]);
    expect([Object.keys(values).length, values.late, scan.crowded]).toEqual([101, 2, true]);
  });
});

test('a pattern that backtracks hangs nothing, and costs no other metric', async () => {
  const [text, declared] = [`loss=1\n${'a'.repeat(60)}!\n`, [{ regex: '^((a+)+)$' }]];
  expect(await logFor(scanHere, declared).add(text)).toMatchObject({
    values: { loss: 1 },
    scan: { problem: null },
  });
  expect(await logFor(python(), declared).add(text)).toMatchObject({
    values: { loss: 1 },
    scan: { problem: expect.stringContaining('backtracks') },
  });
});

test('both scanners agree, however a log is cut into reads, and the cache loses nothing', async () => {
  const word = fc.constantFrom(
    ...[
      'loss',
      'val ',
      'top1',
      'top5',
      'epoch',
      'step',
      'é',
      '━',
      '=',
      '=',
      ': ',
      ' ',
      ' ',
      ',',
      '/',
      '-',
      "'",
    ],
    ...[
      '0.5',
      '12',
      '3',
      '1e3',
      'nan',
      '-inf',
      '%',
      '\n',
      '\n',
      '\r',
      '\x1b[1m',
      '{"a": 2, "b": {"c": "4"}}',
      ' a=1 ',
    ],
  );
  const piece = fc.array(word, { minLength: 300, maxLength: 600 }).map((words) => words.join(''));
  const count = fc.integer({ min: 0, max: 1500 });
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(piece, count), { minLength: 3, maxLength: 3 }), async (parts) => {
      const texts = parts.map(
        ([text, length]) => text + Array.from({ length }, (_, at) => `\nw=${(at * 7919) % 101}`).join(''),
      );
      const declared = [{ regex: 'loss(.)' }];
      const { scan } = await logFor(scanHere, declared).add(texts.join(''));
      for (const scanner of [scanHere, python()]) {
        const log = logFor(scanner, declared);
        for (const text of texts) await log.add(text, false);
        expect((await log.add('')).scan).toEqual(scan);
      }
      expect(decodeScan(encodeScan(scan))).toEqual(scan);
    }),
    { seed: 14, numRuns: 6, endOnFailure: true },
  );
});
