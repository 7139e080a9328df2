import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { localHost } from '../../core/hosts/local';
import type { Rules } from '../../core/metrics/grammar';
import { UNREAD, type Scan, type Scanner } from '../../core/metrics/scan';
import { scanHere } from '../../core/metrics/scan-here';
import { scannerOn } from '../../core/metrics/scan-there';
import { medianTime, ms } from './measure';
import type { Row } from './row';

const LINES = 1_000_000;
const ROUNDS = 3;
const PRINTED: Rules = { pairs: true, wanted: [], patterns: [] };

const metricLine = (step: number) =>
  `2025-03-01 12:${10 + (step % 50)}:07 INFO step=${step} loss=${(1 / (1 + step / 1e4)).toFixed(4)} acc=${((step % 997) / 997).toFixed(4)}\n`;
const otherLine = (step: number) =>
  `2025-03-01 12:${10 + (step % 50)}:07 DEBUG worker ${step % 8} loaded shard ${step % 4096} from the cache\n`;

export default async function (): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'trellis-bench-'));
  const write = (name: string, every: number) => {
    const lines = Array.from({ length: LINES }, (_, step) => (step % every ? otherLine : metricLine)(step));
    appendFileSync(join(folder, name), lines.join(''));
    return join(folder, name);
  };
  try {
    const [dense, sparse] = [write('dense', 1), write('sparse', 20)];
    const python = scannerOn(localHost, 'python3');
    const pattern = { ...PRINTED, pairs: false, patterns: [String.raw`loss=(\S+)`] };
    return [
      await extraction('on every line, here', dense, scanHere, PRINTED),
      await extraction('on one line in 20, here', sparse, scanHere, PRINTED),
      await extraction('on one line in 20 by a regex, here', sparse, scanHere, pattern),
      await extraction("on every line, by a host's Python", dense, python, PRINTED),
      await extraction("on one line in 20, by a host's Python", sparse, python, PRINTED),
      await refresh(dense),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function scan(scanner: Scanner, path: string, rules: Rules, known = UNREAD): Promise<Scan> {
  const [result] = await scanner([{ path, rules, known, ended: false }], 600_000);
  if (!result?.caughtUp || result.scan.series.size === 0)
    throw new Error(`No metrics were read from ${path}.`);
  return result.scan;
}

async function extraction(what: string, path: string, scanner: Scanner, rules: Rules): Promise<Row> {
  const baseline = await medianTime(ROUNDS, () => execa('grep', ['-c', 'loss=', path]));
  const figure = await medianTime(ROUNDS, () => scan(scanner, path, rules));
  return {
    what: `metrics ${what} (${Math.round(statSync(path).size / 1e6)} MB)`,
    figure: ms(figure),
    baseline: `grep -c: ${ms(baseline)}`,
    ratio: figure / baseline,
    target: 'at most 5 times',
    met: figure <= 5 * baseline,
  };
}

/** By the kernel's count of the bytes that this process has read. */
async function refresh(path: string): Promise<Row> {
  const bytesRead = () => Number(/rchar: (\d+)/.exec(readFileSync('/proc/self/io', 'utf8'))?.[1]);
  const known = await scan(scanHere, path, PRINTED);
  const added = Array.from({ length: 1000 }, (_, step) => metricLine(LINES + step)).join('');
  appendFileSync(path, added);
  const before = bytesRead();
  await scan(scanHere, path, PRINTED, known);
  const read = bytesRead() - before;
  return {
    what: 'bytes read by a refresh of a log that has grown',
    figure: `${read} B`,
    baseline: `added: ${added.length} B`,
    ratio: read / added.length,
    target: 'the new bytes, and under 1 kB more',
    met: read < added.length + 1000,
  };
}
