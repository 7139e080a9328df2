// Checks text in which each expected problem is «underlined». Any other problem fails the test.
import { expect } from 'vitest';
import { applyEdits, Folder, type Files } from './folder';

export interface Expectation {
  /** For each mark in order: the severity, the code, and optionally a part of the message. */
  readonly problems?: readonly string[];
  /** The file after the first fix. */
  readonly fixed?: string;
  readonly release?: string;
  readonly beside?: Files;
}

export function checkMarked(name: string, marked: string, expectation: Expectation = {}): void {
  const { problems = [], fixed, release, beside } = expectation;
  const text = marked.replace(/[«»]/g, '');
  const found = new Folder({ ...beside, [name]: text }, release).check(name);
  expect(found.map(({ severity, code, message }) => `${severity} ${code} ${message}`)).toEqual(
    problems.map((problem) => {
      const [severity, code, ...words] = problem.split(' ');
      const part = words.join(' ').replace(/[^\w ]/g, '\\$&');
      return expect.stringMatching(new RegExp(`^${severity} ${code} .*${part}`));
    }),
  );
  const marks = found.map(({ span, text: underlined }) => ({ span, text: `«${underlined}»` }));
  expect(applyEdits(text, marks)).toBe(marked);
  if (fixed === undefined) return;
  const fix = found.find(({ fixes }) => fixes)?.fixes?.[0];
  expect(fix && applyEdits(text, fix.edits)).toBe(fixed);
}

/** A slurm.conf with nothing wrong but what `lines` bring. They start on line 3. */
export function slurmConf(lines: string, nodes = 'NodeName=n[1-4] CPUs=8'): string {
  return `ClusterName=oak\nSlurmctldHost=ctl\n${lines}\n${nodes}\nPartitionName=all Nodes=ALL Default=YES\n`;
}

export function slurmdbdConf(lines: string): string {
  return `DbdHost=db\nStorageType=accounting_storage/mysql\n${lines}\n`;
}

/** A slurm.conf for four nodes of two sockets with four cores each. */
export function gpuCluster(gres: string, lines = ''): Files {
  const settings = `SelectType=select/cons_tres\nGresTypes=gpu,mps,shard,nic,disk\n${lines}`;
  const nodes = `NodeName=gpu[01-04] Sockets=2 CoresPerSocket=4 ThreadsPerCore=2 Gres=${gres}`;
  return { 'slurm.conf': slurmConf(settings, nodes) };
}
