// The local pool for a machine without Python, and for Windows. It speaks runner.py's protocol, but Node
// cannot read a child's rusage, so it records only the wall time and the exit status.
import * as fs from 'node:fs';
import { constants, cpus, hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { stringify } from 'smol-toml';
import { codeOf, messageOf } from '../errors';
import { claimFile, renamePatientlySync } from '../hosts/files';
import { HAS_PROCESS_GROUPS, killGroup, wearMark } from '../hosts/processes';
import { startProgram } from '../hosts/start-program';
import type { BatchHeader, BatchLine, JournalLine, ResultNotes } from './protocol';

const TICK_MS = 100;
const HEARTBEAT_MS = 10_000;

const folder = process.argv[2] ?? '';
const machine = { hostname: hostname(), processor: cpus()[0]?.model ?? process.arch };
const [headerText = '', , ...lines] = fs.readFileSync(join(folder, 'plan'), 'utf8').trimEnd().split('\n');
const header = JSON.parse(headerText) as BatchHeader;

async function main(): Promise<void> {
  const owner = JSON.stringify({ pid: process.pid, node: hostname(), ...machine });
  if ((await claimFile(join(folder, 'owner'), owner)) !== owner) return;
  wearMark(header.tag);
  setInterval(() => fs.utimesSync(join(folder, 'owner'), new Date(), new Date()), HEARTBEAT_MS).unref();

  const runs = lines.map((line) => JSON.parse(line) as BatchLine);
  const places = new Set(runs.map(placeOf));
  const children = new Map<string | null, BatchLine[]>();
  for (const run of runs) {
    const parent = run[5] !== null && places.has(run[5]) ? run[5] : null;
    const siblings = children.get(parent) ?? [];
    siblings.push(run);
    children.set(parent, siblings);
  }
  const ready = (children.get(null) ?? []).reverse();
  const active = new Set<Promise<void>>();
  while (ready.length > 0 || active.size > 0) {
    const run = active.size < header.threads ? ready.pop() : undefined;
    if (!run) {
      await Promise.race(active);
      continue;
    }
    const work = perform(run).then((succeeded) => {
      active.delete(work);
      if (succeeded) ready.push(...(children.get(placeOf(run)) ?? []).reverse());
    });
    active.add(work);
  }
  fs.writeFileSync(join(folder, 'done'), '');
}

/** Resolves to whether the run succeeded. */
async function perform(run: BatchLine): Promise<boolean> {
  const [id, , , , workPlace] = run;
  const own = join(header.output, placeOf(run));
  if (isCancelled(id) || fs.existsSync(join(own, 'stdout'))) return false;
  fs.mkdirSync(own, { recursive: true });
  const streams = [fs.openSync(join(own, 'stdout'), 'wx'), fs.openSync(join(own, 'stderr'), 'w')];
  log([id]);
  const shared = workPlace === null ? '' : resultOf(workPlace);
  const started = performance.now();
  const { exitCode, notes } = await supervise(run, streams).catch((error: unknown) => {
    const failure: ResultNotes = { error: `Cannot start the program: ${messageOf(error)}.` };
    fs.appendFileSync(join(own, 'stderr'), `${failure.error ?? ''}\n`);
    return { exitCode: codeOf(error) === 'ENOENT' ? 127 : 126, notes: failure };
  });
  const wall = (performance.now() - started) / 1000;
  streams.forEach((stream) => fs.closeSync(stream));

  const wall_micros = { secs: Math.floor(wall), nanos: Math.floor((wall % 1) * 1e9) };
  const result = { type: 'Done', exit_code: exitCode, wall_micros, trellis: { ...machine, ...notes } };
  if (workPlace !== null && shared !== '' && shared !== resultOf(workPlace)) publish(workPlace, shared);
  publish(placeOf(run), stringify(result));
  log([id, exitCode, notes, [wall]]);
  return exitCode === 0 && !notes.stopped;
}

async function supervise(
  run: BatchLine,
  streams: number[],
): Promise<{ exitCode: number; notes: ResultNotes }> {
  const [id, program, inputArguments, stdin, workPlace, , timeLimit, repeat] = run;
  const [binary = '', ...programArguments] = header.programs[program] ?? [];
  if (stdin !== null) streams.push(fs.openSync(stdin, 'r'));
  const child = startProgram([binary, ...programArguments, ...inputArguments], {
    cwd: join(header.output, workPlace ?? placeOf(run)),
    env: {
      ...process.env,
      TRELLIS_RUN: `${header.tag}/${id}`,
      TRELLIS_REPEAT: String(repeat),
    },
    stdio: [streams[2] ?? 'ignore', streams[0], streams[1]],
    detached: HAS_PROCESS_GROUPS,
  });
  const deadline = performance.now() + (timeLimit ?? Infinity) * 1000;
  let notes: ResultNotes = {};
  const watch = setInterval(() => {
    if (notes.stopped || (!isCancelled(id) && performance.now() < deadline)) return;
    notes = { stopped: performance.now() < deadline ? 'cancelled' : 'timeout' };
    if (child.pid !== undefined) killGroup(child.pid);
  }, TICK_MS);
  const [code, signal] = await new Promise<[number | null, NodeJS.Signals | null]>((resolve, reject) => {
    child.once('error', reject).once('exit', (...ending) => resolve(ending));
  }).finally(() => clearInterval(watch));
  if (signal === null) return { exitCode: code ?? 1, notes };
  return { exitCode: 128 + constants.signals[signal], notes: { ...notes, signal } };
}

function resultOf(place: string): string {
  const path = join(header.metrics, place, 'metrics');
  const text = fs.statSync(path, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(path, 'utf8') : '';
  return text.startsWith('type = "Done"\n') ? text : '';
}

/** Writes a result whole or not at all. What the program itself gave that name is moved aside. */
function publish(place: string, text: string): void {
  const path = join(header.metrics, place, 'metrics');
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(`${path}.trellis`, text);
  let aside = path;
  while (fs.existsSync(aside)) aside += '.program';
  if (aside !== path) renamePatientlySync(path, aside);
  renamePatientlySync(`${path}.trellis`, path);
}

function isCancelled(id: number): boolean {
  const path = join(folder, 'cancel');
  if (!fs.existsSync(path)) return false;
  const ranges = JSON.parse(fs.readFileSync(path, 'utf8')) as [number, number, number][];
  return ranges.some(([first, last, step]) => id >= first && id <= last && (id - first) % step === 0);
}

function placeOf([id, program]: BatchLine): string {
  return `${program}/${id}`;
}

function log(line: JournalLine): void {
  fs.appendFileSync(join(folder, 'journal'), `${JSON.stringify(line)}\n`);
}

main().catch((error: unknown) => {
  console.error(`Trellis's runner stopped: ${messageOf(error)}`);
  process.exit(1);
});
