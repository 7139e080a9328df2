/**
 * A script that runs the lines of `setup` and then becomes the command line in its argument, through which a
 * runner learns what they did to the environment. Only that prints to its stdout. A line that fails ends it.
 */
export function setupScript(lines: readonly string[]): string | null {
  if (lines.length === 0) return null;
  const needsModule = lines.some((line) => /\bmodule\b|^\s*ml\s/.test(line));
  return [
    // A script that is sourced would take our argument for its own.
    'trellis_then=$1; set --; exec 9>&1 >&2',
    ...(needsModule ? ['type module >/dev/null 2>&1 || . /etc/profile'] : []),
    ...lines.map(
      (line, index) => `{ :\n${line}\n} || { echo "line ${index + 1} ended with status $?"; exit 1; }`,
    ),
    'eval "exec $trellis_then >&9"',
    '',
  ].join('\n');
}
