import { shortestEndings } from '../../../core/text/endings';
import type { Listing } from './shelf';

/**
 * By config file, what to put before its experiments' names: the shortest part of its path that tells it from
 * the others. Nothing while all share one folder, and so one series of numbers.
 */
export function projectPrefixes(listings: readonly Pick<Listing, 'ref' | 'info'>[]): Map<string, string> {
  if (new Set(listings.map(({ ref }) => ref.folder)).size < 2) return new Map();
  const files = [...new Set(listings.flatMap(({ info }) => info?.configFile ?? []))];
  const stem = (file: string) => file.replace(/[/\\.]gourd\.toml$|\.toml$/, '');
  const endings = shortestEndings(files.map(stem));
  return new Map(files.map((file) => [file, endings.get(stem(file)) ?? '']));
}
