// What a planned input is made of. Its name counts files and values by position, so it identifies nothing.
import type { PlannedInput } from './plan-model';

export interface InputParts {
  /** The name that the config gives it. */
  readonly declared: string;
  /** The files that its patterns matched, or else its one file, or none. */
  readonly files: readonly string[];
  readonly isMatch: boolean;
}

export function partsOf({ name, parameters, stdin, arguments: args }: PlannedInput): InputParts {
  let end = name.length;
  for (const key in parameters) {
    const start = name.lastIndexOf(`_${key.includes('.') ? key.slice(0, key.indexOf('.')) : key}_`);
    if (start > 0 && start < end) end = start;
  }
  const stem = name.slice(0, end);
  const declared = stem.replace(/_glob_\d+$/, '');
  const files = stdin === null ? [] : [stdin];
  if (declared === stem) return { declared, files, isMatch: false };
  const values = Object.values(parameters);
  files.push(...args.filter((argument) => isAbsolutePath(argument) && !values.includes(argument)));
  return files.length > 0 ? { declared, files, isMatch: true } : { declared: stem, files, isMatch: false };
}

/** On any system, since the runs may be on another than this one. */
export function isAbsolutePath(text: string): boolean {
  return /^(\/|[A-Za-z]:[/\\]|\\\\)/.test(text);
}
