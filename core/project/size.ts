import { formatBytes } from '../text/bytes';
import { plural } from '../text/plural';
import type { ProjectFile } from './list';

/** Above either, counting what no earlier snapshot has held, the user is asked first. */
export const LARGE_PROJECT = { bytes: 200_000_000, files: 10_000 } as const;

const PARTS_NAMED = 4;

/** Names the largest parts of files that are too many or too large to copy unasked. */
export function describeExcess(files: readonly ProjectFile[]): string | null {
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  if (bytes <= LARGE_PROJECT.bytes && files.length <= LARGE_PROJECT.files) return null;
  const parts = new Map<string, { bytes: number; files: number }>();
  for (const { name, size } of files) {
    const top = name.replace(/\/.*/s, '/');
    const part = parts.get(top) ?? { bytes: 0, files: 0 };
    parts.set(top, { bytes: part.bytes + size, files: part.files + 1 });
  }
  const weight = (part: { bytes: number; files: number }) =>
    part.bytes / LARGE_PROJECT.bytes + part.files / LARGE_PROJECT.files;
  const largest = [...parts]
    .sort(([, a], [, b]) => weight(b) - weight(a))
    .slice(0, PARTS_NAMED)
    .map(
      ([name, part]) =>
        `${name} (${formatBytes(part.bytes)}${name.endsWith('/') ? `, ${plural(part.files, 'file')}` : ''})`,
    );
  return `The project is large: its snapshot would copy ${formatBytes(bytes)} in ${plural(files.length, 'file')}. The largest parts are ${largest.join(', ')}.`;
}

export const LARGE_PROJECT_ADVICE =
  'Data belongs under `links`, as in links = { data = "/scratch/me/data" }. To leave something out, add it to .gitignore or write files = ["!NAME"].';
