import * as fs from 'node:fs';
import { cpus, hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { stringify } from 'smol-toml';
import { renamePatientlySync } from '../../hosts/files';
import type { BatchHeader, ResultNotes } from '../protocol';

export const MACHINE = { hostname: hostname(), processor: cpus()[0]?.model ?? process.arch };

export interface Result {
  readonly exitCode: number;
  readonly wall: number;
  readonly notes: ResultNotes;
}

export function hasSucceeded({ exitCode, notes }: Result): boolean {
  return !notes.stopped && (notes.success ?? exitCode === 0);
}

export function resultText({ exitCode, wall, notes }: Result): string {
  const wall_micros = { secs: Math.floor(wall), nanos: Math.floor((wall % 1) * 1e9) };
  return stringify({ type: 'Done', exit_code: exitCode, wall_micros, trellis: { ...MACHINE, ...notes } });
}

/** Empty where there is none. */
export function readResult({ metrics }: BatchHeader, place: string): string {
  const path = join(metrics, place, 'metrics');
  const text = fs.statSync(path, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(path, 'utf8') : '';
  return text.startsWith('type = "Done"\n') ? text : '';
}

/** The first value of that name in a result file. */
export function fieldOf(result: string, name: string): string | undefined {
  return new RegExp(`^${name} = "?([^"\n]*)`, 'm').exec(result)?.[1];
}

export function stateOf(result: string): string | null {
  if (result === '') return null;
  const success = fieldOf(result, 'success') ?? String(fieldOf(result, 'exit_code') === '0');
  return fieldOf(result, 'stopped') ?? (success === 'true' ? 'succeeded' : 'failed');
}

/** Writes a result whole or not at all. What the program itself gave that name is moved aside. */
export function publish({ metrics }: BatchHeader, place: string, text: string): void {
  const path = join(metrics, place, 'metrics');
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(`${path}.trellis`, text);
  let aside = path;
  while (fs.existsSync(aside)) aside += '.program';
  if (aside !== path) renamePatientlySync(path, aside);
  renamePatientlySync(`${path}.trellis`, path);
}
