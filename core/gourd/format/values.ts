import * as z from 'zod/mini';
import { closest } from '../../text/suggest';
import { listed } from '../checks/subject';
import { MAX_PATTERN_LENGTH } from '../limits';
import { stringOf, type TomlNode } from '../toml/tree';
import { tomlString } from '../toml/write';
import { either, listOf, named, type NearMiss, type Role, type Shape } from './shape';

/** A string that `accepts` has the last word on. No program can be given a NUL. */
export function textWhere(noun: string, accepts: (text: string) => boolean): Shape {
  const schema = z.string().check(z.refine((text) => !text.includes('\0') && accepts(text)));
  return { schema, form: 'string', noun, nearMiss: unquotedValue };
}

export const text = textWhere('a string', () => true);

export const line = textWhere('a line of text', (value) => value.trim() !== '' && !/[\r\n]/.test(value));

/** For what becomes an argument of another tool, which would take a leading dash for an option. */
export function word(noun: string): Shape {
  return textWhere(noun, (value) => /^[^\s-]\S*$/.test(value));
}

/** Gourd requires keys of `[slurm]` that a local run has no use for, so people leave them blank. */
export function orBlank(shape: Shape): Shape {
  return { ...shape, schema: z.union([shape.schema, z.literal('')]) };
}

export function path(role: Role): Shape {
  return { ...textWhere('a path', (value) => value !== ''), role };
}

export const pattern: Shape = {
  ...textWhere('a glob pattern', (value) => value !== '' && value.length <= MAX_PATTERN_LENGTH),
  role: 'glob',
};

export const regex: Shape = { ...text, noun: 'a regular expression' };

export const url: Shape = { ...textWhere('an http or https URL', isWebAddress), role: 'url' };

export const fetchText: Shape = {
  ...textWhere('"URL | path"', (value) => parseFetch(value) !== undefined),
  role: 'fetch',
  nearMiss(node) {
    const value = stringOf(node)?.trim();
    if (value === undefined) return undefined;
    const parts = value.split('|');
    if (parts.length > 2) return { cause: 'Write a | within the URL as %7C.', meant: [] };
    if (!isWebAddress(parts[0]?.trim() ?? '')) {
      return { cause: 'The URL must start with http:// or https://.', meant: [] };
    }
    const address = parts[0]?.trim() ?? '';
    const name = new URL(address).pathname.split('/').findLast((part) => part !== '') ?? 'file';
    const cause = 'The path to store the download at is missing.';
    return { cause, meant: [tomlString(`${address} | downloads/${name}`)] };
  },
};

export const flag: Shape = {
  schema: z.boolean(),
  form: 'boolean',
  noun: 'true or false',
  choices: { true: '', false: '' },
  nearMiss(node) {
    const value = String(node.value).toLowerCase();
    const meant = /^(true|yes|on|1)$/.test(value) ? 'true' : /^(false|no|off|0)$/.test(value) ? 'false' : '';
    return meant ? { cause: `Write ${meant}, without quotes.`, meant: [meant] } : undefined;
  },
};

export function wholeNumber(least: number, most?: number): Shape {
  const noun = `a whole number from ${least}${most === undefined ? '' : ` to ${most}`}`;
  const schema = z.int().check(z.gte(least), z.lte(most ?? Infinity));
  return { schema, form: 'number', noun, nearMiss: quotedNumber };
}

/** Infinite ones too, so that a range's own check can say what is wrong with them. */
export const number: Shape = {
  schema: z.union([z.number(), z.nan(), z.literal([Infinity, -Infinity])]),
  form: 'number',
  noun: 'a number',
  nearMiss(node) {
    const value = stringOf(node)?.trim() ?? '';
    const isNumber = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(value);
    return isNumber ? { cause: 'Write the number without quotes.', meant: [value] } : undefined;
  },
};

/** What a program gets as text, spelt as the file spells it. */
export const scalar: Shape = {
  ...text,
  schema: z.union([text.schema, number.schema, z.bigint(), z.boolean()]),
  noun: 'a string, a number, true or false',
};

export const scalars: Shape = {
  ...listOf(scalar, 'a list of values'),
  nearMiss(node, raw) {
    if (node.kind !== 'scalar') return undefined;
    const [from = NaN, to = NaN] =
      /^(\d{1,9})(?:\.\.|-|:)(\d{1,9})$/
        .exec(stringOf(node) ?? '')
        ?.slice(1)
        .map(Number) ?? [];
    if (!(from < to)) return { cause: 'Put the values between [ and ].', meant: [`[${raw}]`] };
    const cause = `A range has from = ${from} and to = ${to}.`;
    if (node.name !== 'values') return { cause, meant: [`{ from = ${from}, to = ${to} }`] };
    const all = to - from < 100 ? Array.from({ length: to - from + 1 }, (_, at) => from + at) : undefined;
    return { cause, meant: all ? [`[${all.join(', ')}]`] : [] };
  },
};

/** One of a few words, each with what it means. */
export function oneOf(choices: Readonly<Record<string, string>>, accepts?: (text: string) => boolean): Shape {
  const words = Object.keys(choices);
  return {
    ...textWhere(listed(words.map(tomlString), 'or'), accepts ?? ((value) => words.includes(value))),
    choices,
    nearMiss(node, raw) {
      const typed = (stringOf(node) ?? raw).toLowerCase();
      const meant = words.find((word) => typed.includes(word.toLowerCase())) ?? closest(typed, words);
      return meant ? { cause: `Did you mean "${meant}"?`, meant: [tomlString(meant)] } : undefined;
    },
  };
}

export function strings(item: Shape = text): Shape {
  return {
    ...listOf(item, 'a list of strings'),
    nearMiss(node, raw) {
      if (node.kind !== 'scalar') return undefined;
      const value = stringOf(node) ?? raw;
      const words = value.trim().split(/\s+/);
      const lists = words.length > 1 ? [words, [value]] : [[value]];
      const meant = lists.map((list) => `[${list.map(tomlString).join(', ')}]`);
      return { cause: 'Put each item in quotes of its own, between [ and ].', meant };
    },
  };
}

/** The two halves of the manual's `"URL | path"`. */
export function parseFetch(value: string): { url: string; store: string } | undefined {
  const [address = '', store, ...more] = value.split('|').map((part) => part.trim());
  return store && more.length === 0 && isWebAddress(address) ? { url: address, store } : undefined;
}

export function quotedNumber(node: TomlNode): NearMiss | undefined {
  const digits = /^\s*(\d{1,15})\s*$/.exec(stringOf(node) ?? '')?.[1];
  return digits ? { cause: 'Write the number without quotes.', meant: [String(Number(digits))] } : undefined;
}

function unquotedValue(node: TomlNode, raw: string): NearMiss | undefined {
  if (node.kind === 'scalar' && typeof node.value !== 'string') {
    return { cause: 'Put it in quotes.', meant: [tomlString(raw)] };
  }
  const value = stringOf(node);
  if (value?.includes('\0')) return { cause: 'It holds a NUL character.', meant: [] };
  const trimmed = value?.trim();
  if (!trimmed || trimmed === value) return undefined;
  return { cause: 'It has white space around it.', meant: [tomlString(trimmed)] };
}

function isWebAddress(value: string): boolean {
  return /^https?:\/\/\S/i.test(value) && URL.canParse(value);
}

export const shellLines: Shape = either(listOf(text, ''), text, 'a list of shell lines, or one string');

export const variables: Shape = { ...named({ ...scalar, role: 'template' }), noun: 'a table of variables' };
