// Writes package.json's `contributes` and `activationEvents` from the features' manifest.ts files.
import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { globSync } from 'tinyglobby';
import { z } from 'zod';
import type { Contribution } from '../client/contribution';
import { PALETTE } from '../client/palette';

/** Experiments lead, so that their view is the first in the sidebar. */
const LEADING = 'client/experiments/manifest.ts';

export async function loadContributions(): Promise<Contribution[]> {
  const files = globSync('client/**/manifest.ts').sort();
  files.sort((a, b) => Number(b === LEADING) - Number(a === LEADING));
  const modules = files.map((file) => import(pathToFileURL(file).href) as Promise<{ default: Contribution }>);
  return (await Promise.all(modules)).map((module) => module.default);
}

export async function renderManifest(): Promise<string> {
  const parts = await loadContributions();
  const settings = parts.flatMap((part) => Object.entries(part.settings ?? {}));
  const properties = Object.fromEntries(
    settings.map(([key, schema]) => [`trellis.${key}`, describe(schema)]),
  );
  const commands = parts.flatMap((part) => (part.contributes?.commands ?? []) as { command: string }[]);
  const commandPalette = commands.map(({ command }) => ({ command, when: PALETTE[command] ?? 'false' }));
  const manifest = {
    ...(JSON.parse(readFileSync('package.json', 'utf8')) as object),
    activationEvents: [...new Set(parts.flatMap((part) => part.activationEvents ?? []))],
    contributes: parts
      .map((part) => part.contributes ?? {})
      .reduce<unknown>(merge, { configuration: { title: 'Trellis', properties }, menus: { commandPalette } }),
  };
  return `${JSON.stringify(manifest, null, 2)}\n`;
}

function describe(schema: z.ZodType): object {
  return { ...z.toJSONSchema(schema, { io: 'input' }), $schema: undefined };
}

function merge(left: unknown, right: unknown): unknown {
  if (Array.isArray(left) && Array.isArray(right)) return [...(left as unknown[]), ...(right as unknown[])];
  if (!isObject(left) || !isObject(right)) return right ?? left;
  return Object.fromEntries(
    Object.keys({ ...left, ...right }).map((key) => [key, merge(left[key], right[key])]),
  );
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  writeFileSync('package.json', await renderManifest());
}
