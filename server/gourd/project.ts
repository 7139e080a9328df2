import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { documentOf, schemaPathOf } from '../../core/gourd/analyse';
import { CONFIG_FORMAT, SCHEMA_FORMAT } from '../../core/gourd/format/format';
import type { Shape } from '../../core/gourd/format/shape';
import type { TomlDocument } from '../../core/gourd/toml/document';
import type { Config } from '../../core/gourd/config';
import { readConfig } from '../../core/gourd/read';
import { memo } from '../../core/memo';
import type { Document } from '../language';
import type { Workspace } from '../workspace';

/** How many folders, from an input schema's own upwards, are searched for the config that names it. */
const OWNER_SEARCH_FOLDERS = 3;

/** A document with the config that it belongs to: itself, or the one that names it as its input schema. */
export interface Project {
  readonly config: Document;
  readonly isSchema: boolean;
  /** The parse and the format of the document asked about. */
  readonly toml: TomlDocument;
  readonly format: Shape;
  /** Where relative paths start. */
  readonly folder: string;
}

export function projectOf(document: Document, workspace: Workspace): Project {
  const owner = isConfigName(document.path) ? undefined : ownerOf(document.path, workspace);
  const config = owner ?? document;
  const format = owner ? SCHEMA_FORMAT : CONFIG_FORMAT;
  return { config, isSchema: !!owner, toml: documentOf(document), format, folder: dirname(config.path) };
}

export function isConfigName(path: string): boolean {
  return /(^|\.)gourd\.toml$/.test(basename(path));
}

/** Whether a file of another name is an input schema, or a config for `-c`. */
export function isGourdFile({ path, text }: Document, workspace: Workspace): boolean {
  const keys = text.match(/^[ \t]*(?:output_path|metrics_path|experiments_folder)[ \t]*=/gm) ?? [];
  const hasTables =
    /^\[program\.[^\n]*\]/m.test(text) && /^\[(parameter|input\.|slurm\]|resource_limits\])/m.test(text);
  if (path.endsWith('.toml') && (keys.length >= 2 || hasTables)) return true;
  return (path.endsWith('.toml') || text.includes('[[input')) && ownerOf(path, workspace) !== undefined;
}

export function schemaOf(config: Document, workspace: Workspace): Document | undefined {
  const path = schemaPathOf(config);
  return path === undefined ? undefined : workspace.read(path);
}

const knownOwners = new Map<string, string>();

/** Lets a config's schema find it again, even where a search from the schema's folder would not. */
export function rememberOwner(config: Document): void {
  const path = schemaPathOf(config);
  if (path !== undefined && path !== config.path) knownOwners.set(path, config.path);
}

function ownerOf(path: string, workspace: Workspace): Document | undefined {
  for (const candidate of possibleOwners(path)) {
    const config = workspace.read(candidate);
    if (config && schemaPathOf(config) === path) return config;
  }
  return undefined;
}

function* possibleOwners(path: string): Generator<string> {
  const known = knownOwners.get(path);
  if (known) yield known;
  for (
    let folder = dirname(path), tried = 0;
    tried < OWNER_SEARCH_FOLDERS;
    folder = dirname(folder), tried++
  ) {
    yield join(folder, 'gourd.toml');
    try {
      for (const name of readdirSync(folder)) if (name.endsWith('.gourd.toml')) yield join(folder, name);
    } catch {
      // A folder that cannot be listed may still lie below one that can.
    }
  }
}

const configs = new WeakMap<Document, Config>();

/** What a config's text says, with no look at the disk or at its input schema. */
export function configOf(document: Document): Config {
  return memo(configs, document, () => readConfig(document.path, documentOf(document)));
}
