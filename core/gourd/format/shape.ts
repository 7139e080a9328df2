import * as z from 'zod/mini';
import type { RuleName } from '../rules';
import type { KeyPath, TomlNode } from '../toml/tree';

/** What may stand at one place in a file: its schema, and all that the editor and the docs say of it. */
export interface Shape {
  /** Leaves out the members of lists and named tables: they are checked one by one, so that a check can stop. */
  readonly schema: z.ZodMiniType;
  readonly form: 'string' | 'number' | 'boolean' | 'list' | 'table';
  /** Such as "a list of strings". */
  readonly noun: string;
  /** The keys of a table that has fixed ones. */
  readonly fields?: ReadonlyMap<string, NamedField>;
  /** What each name holds, in a table whose keys the user chooses. */
  readonly entry?: Shape;
  readonly item?: Shape;
  /** Another way to write the same thing. */
  readonly alternative?: Shape;
  /** Values to offer, each with what it means. */
  readonly choices?: Readonly<Record<string, string>>;
  readonly role?: Role;
  /** The rule that a value of the right form breaks when the schema refuses it. */
  readonly rule?: RuleName;
  /** Recognises a common slip in a refused value. `raw` is its text in the file. */
  readonly nearMiss?: (node: TomlNode, raw: string) => NearMiss | undefined;
}

/** What a string refers to. */
export type Role =
  'executable' | 'file' | 'folder' | 'glob' | 'store' | 'fetch' | 'url' | 'argument' | 'program' | 'template';

export interface NearMiss {
  /** A sentence. */
  readonly cause: string;
  /** TOML texts that may have been meant, likeliest first. */
  readonly meant: readonly string[];
}

export interface Field {
  readonly shape: Shape;
  /** Markdown. */
  readonly doc: string;
  readonly required?: boolean;
  /** What holds without the key, in Markdown. */
  readonly otherwise?: string;
  /** A value in TOML. */
  readonly example?: string;
  /** A table may have only one of its keys that are marked so. */
  readonly exclusive?: boolean;
  /** A spelling that only Gourd's manual has. */
  readonly alias?: string;
  /** Gourd 1.2.1 refuses the key. */
  readonly trellisOnly?: boolean;
  /** Gourd 1.2.1 refuses a table without the key. */
  readonly gourdNeeds?: boolean;
}

export type NamedField = Field & { readonly name: string };

export function table(fields: Readonly<Record<string, Field>>): Shape {
  const keys = Object.entries(fields).flatMap(([name, { shape, required, alias }]) => {
    const schema: z.ZodMiniType = required ? shape.schema : z.optional(shape.schema);
    return (alias ? [name, alias] : [name]).map((key) => [key, schema] as const);
  });
  const schema = z.strictObject(Object.fromEntries(keys));
  const byName = new Map(Object.entries(fields).map(([name, field]) => [name, { ...field, name }]));
  return { schema, form: 'table', noun: 'a table', fields: byName };
}

export function named(entry: Shape): Shape {
  return { schema: z.record(z.string(), z.unknown()), form: 'table', noun: 'named tables', entry };
}

export function listOf(item: Shape, noun: string): Shape {
  return { schema: z.array(z.unknown()), form: 'list', noun, item };
}

/** The two must differ in form. */
export function either(first: Shape, alternative: Shape, noun: string): Shape {
  const schema = z.union([first.schema, alternative.schema]);
  return { nearMiss: alternative.nearMiss, ...first, schema, noun, alternative };
}

export function fieldsOf(shape: Shape | undefined): NamedField[] {
  return [...((shape?.fields ?? shape?.alternative?.fields)?.values() ?? [])];
}

/** A key of a table, under either spelling. Its `name` is the one that Gourd takes. */
export function fieldOf(shape: Shape | undefined, key: string): NamedField | undefined {
  return shape?.fields?.get(key) ?? fieldsOf(shape).find(({ name, alias }) => key === name || key === alias);
}

export function exclusiveKeys(shape: Shape): string[] {
  return fieldsOf(shape).flatMap(({ name, exclusive }) => (exclusive ? name : []));
}

/** The shape one step further in. */
function shapeWithin(shape: Shape | undefined, step: string | number): Shape | undefined {
  if (!shape) return undefined;
  const within = typeof step === 'number' ? shape.item : (shape.entry ?? fieldOf(shape, step)?.shape);
  return within ?? shapeWithin(shape.alternative, step);
}

export function shapeAt(format: Shape, path: KeyPath): Shape | undefined {
  return path.reduce<Shape | undefined>(shapeWithin, format);
}

/** Calls `visit` on a node and on all within it that the format knows. */
export function walk(node: TomlNode, shape: Shape, visit: (node: TomlNode, shape: Shape) => void): void {
  visit(node, shape);
  for (const child of node.children?.values() ?? node.items ?? []) {
    const within = shapeWithin(shape, child.name);
    if (within) walk(child, within, visit);
  }
}
