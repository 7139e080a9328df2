import { dirname, relative, resolve, sep } from 'node:path';
import type { ExperimentRecord } from './format';
import type { StoredPlan } from './files';

/**
 * Follows a project that was moved or copied with its experiments inside it. Otherwise a copy would show,
 * and delete, the original's files.
 */
export function relocate(
  record: ExperimentRecord,
  plan: StoredPlan,
  experimentsFolder: string,
  runsHere: boolean,
): { record: ExperimentRecord; plan: StoredPlan } {
  const oldRoot = dirname(record.info.configFile);
  const inside = relative(oldRoot, record.experimentsFolder);
  const newRoot = resolve(experimentsFolder, relative(record.experimentsFolder, oldRoot));
  if (inside.startsWith('..') || newRoot === oldRoot || resolve(newRoot, inside) !== experimentsFolder) {
    return { record, plan };
  }
  const move = (path: string) =>
    `${path}${sep}`.startsWith(oldRoot + sep) ? newRoot + path.slice(oldRoot.length) : path;
  const moveIfAny = (path: string | null) => (path === null ? null : move(path));
  const info = { ...record.info, configFile: move(record.info.configFile) };
  if (!runsHere || info.host !== null) return { record: { ...record, info }, plan };

  const programs = info.programs.map((program) => ({
    ...program,
    binary: move(program.binary),
    afterscript: moveIfAny(program.afterscript),
    project: moveIfAny(program.project),
    home: move(program.home),
    links: Object.fromEntries(Object.entries(program.links).map(([name, path]) => [name, move(path)])),
    files: program.files.map((file) => ({ ...file, path: move(file.path) })),
    rules: { ...program.rules, workdir: program.rules.workdir && move(program.rules.workdir) },
  }));
  const inputs = plan.inputs.map((input) => ({
    ...input,
    stdin: moveIfAny(input.stdin),
    arguments: input.arguments.map(move),
  }));
  return {
    record: {
      ...record,
      info: { ...info, programs },
      root: newRoot,
      outputPath: move(record.outputPath),
      metricsPath: move(record.metricsPath),
      slurm: record.slurm && { ...record.slurm, outputFolder: move(record.slurm.outputFolder) },
    },
    plan: { ...plan, inputs },
  };
}
