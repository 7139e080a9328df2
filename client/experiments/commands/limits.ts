import * as vscode from 'vscode';
import type { RunStatus } from '../../../core/experiment/model';
import type { ResourceLimits } from '../../../core/gourd/config';
import { formatDuration, parseDuration } from '../../../core/gourd/duration';
import { duration, gres, megabytes } from '../../../core/gourd/format/slurm-values';
import { wholeNumber } from '../../../core/gourd/format/values';
import { plural } from '../../../core/text/plural';
import { pick } from '../prompts';
import type { Tracked } from '../tracking/tracked';

interface Field {
  readonly label: string;
  readonly prompt: string;
  readonly show: (limits: ResourceLimits) => string | undefined;
  /** Accepts what gourd.toml would. */
  readonly parse: (text: string) => ResourceLimits | false;
}

const FIELDS: readonly Field[] = [
  {
    label: 'Time limit',
    prompt: 'A duration, such as 90s, 30min or 2d 4h',
    show: ({ timeLimitSeconds }) =>
      timeLimitSeconds === undefined ? undefined : formatDuration(timeLimitSeconds),
    parse: (text) => duration.schema.safeParse(text).success && { timeLimitSeconds: parseDuration(text) },
  },
  {
    label: 'CPUs',
    prompt: 'A whole number of processors for each run',
    show: ({ cpus }) => cpus?.toString(),
    parse: (text) => wholeNumber(1).schema.safeParse(Number(text)).success && { cpus: Number(text) },
  },
  {
    label: 'Memory for each CPU',
    prompt: 'A whole number of megabytes',
    show: ({ memPerCpuMb }) => memPerCpuMb?.toString(),
    parse: (text) => megabytes.schema.safeParse(Number(text)).success && { memPerCpuMb: Number(text) },
  },
  {
    label: 'GPUs and other GRES',
    prompt: 'As for sbatch --gres, such as gpu:a100:1',
    show: (limits) => limits.gres,
    parse: (text) => gres.schema.safeParse(text).success && { gres: text },
  },
];

/** Lets the user change limits one by one until they choose `verb`, and returns only those changed. */
export async function askLimits(
  tracked: Tracked,
  runs: readonly RunStatus[],
  verb: string,
): Promise<ResourceLimits> {
  const title = `Limits of ${plural(runs.length, 'run')} of ${tracked.title}`;
  const placeHolder =
    tracked.info.mode === 'slurm'
      ? 'Which limit should change?'
      : 'Local runs heed only the time limit, and only if it was enforced from the start';
  const present = [...new Set(runs.map((run) => run.limits))];
  let changes: ResourceLimits = {};
  for (;;) {
    const items: (vscode.QuickPickItem & { field?: Field; value?: string })[] = FIELDS.map((field) => {
      const values = [...new Set(present.map((limits) => field.show({ ...limits, ...changes })))];
      const description = values.length > 1 ? 'differs between runs' : (values[0] ?? 'not set');
      return { label: field.label, description, field, value: values[0] };
    });
    if (Object.keys(changes).length > 0) items.unshift({ label: `$(check) ${verb}` });
    const { field, value } = await pick(items, { title, placeHolder, ignoreFocusOut: true });
    if (!field) return changes;
    const typed = await vscode.window.showInputBox({
      title,
      value,
      prompt: field.prompt,
      ignoreFocusOut: true,
      validateInput: (text) => (field.parse(text.trim()) ? undefined : `${field.prompt}.`),
    });
    if (typed !== undefined) changes = { ...changes, ...field.parse(typed.trim()) };
  }
}
