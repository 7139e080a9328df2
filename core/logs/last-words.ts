// What a program said last, which is where the cause of a failure usually stands.
import type { Host } from '../hosts/host';
import { renderLog } from './render';

const READ_BYTES = 32 * 1024;
const MOST_LINES = 30;
const LONGEST_LINE = 400;

/** What runtimes and Slurm print after the error itself. */
const AFTERWORD = new RegExp(
  [
    /^\s*$/,
    /^note: (run with `RUST_BACKTRACE|Some details are omitted)/,
    /^(Execution halted|Calls: |in expression starting at |(Stacktrace|stack backtrace):)/,
    /^\s+(\[\d+\] |@ |\d+: |at )/,
    /^srun: (error: \S+: tasks? [\d,-]+: Exited|(launch\/slurm: \w+: )?Terminating )/,
    /^==\d+==ABORTING/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

export interface LastWords<Name> {
  readonly name: Name;
  /** Its last lines, without escape codes. */
  readonly text: string;
}

/** The end of the first of these files that has any text, in one round trip. */
export async function readLastWords<Name>(
  host: Host,
  files: readonly (readonly [name: Name, path: string])[],
): Promise<LastWords<Name> | undefined> {
  const parts = await host.read(files.map(([, path]) => ({ path, offset: -READ_BYTES })));
  for (const [index, [name]] of files.entries()) {
    const part = parts[index];
    if (!part) continue;
    const lines = renderLog(part.data.toString()).text.trimEnd().split('\n');
    // Where the file was cut, the first line is only the end of one.
    if (part.size > part.data.length && lines.length > 1) lines.shift();
    const text = lines.slice(-MOST_LINES).join('\n');
    if (text !== '') return { name, text };
  }
  return undefined;
}

/** The last line that says something. */
export function lastLineOf(text: string): string {
  const lines = text.split('\n');
  const line = (lines.findLast((one) => !AFTERWORD.test(one)) ?? lines.at(-1) ?? '').trim();
  return line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line;
}
