// zod copies what it checks. For lists with an item a run, that costs more than reading them, so these
// schemas check in place.
import { z } from 'zod';

export function listOf<T>(isItem: (item: unknown) => item is T): z.ZodType<T[], T[]> {
  return z.custom<T[]>((list) => isListOf(list, isItem));
}

export function isListOf<T>(list: unknown, isItem: (item: unknown) => item is T): list is T[] {
  return Array.isArray(list) && list.every(isItem);
}

export const isNumber = (value: unknown): value is number => typeof value === 'number';
export const isText = (value: unknown): value is string => typeof value === 'string';
export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;
