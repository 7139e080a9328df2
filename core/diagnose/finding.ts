import { UserError } from '../errors';

export interface Finding {
  readonly subject: 'Python' | 'SSH' | 'Slurm' | 'Login' | 'Folder';
  /** `absent` is no fault: a laptop needs no Slurm. */
  readonly status: 'ok' | 'absent' | 'warning' | 'error';
  readonly message: string;
  readonly nextStep?: string;
}

export interface Diagnosis {
  /** Null for this machine. */
  readonly host: string | null;
  readonly findings: readonly Finding[];
}

/** A failure that the user can mend, as a finding. Anything else is thrown on. */
export function findingOf(subject: Finding['subject'], error: unknown): Finding {
  if (!(error instanceof UserError)) throw error;
  return { subject, status: 'error', message: error.reason, nextStep: error.nextStep };
}

export function problemsIn(diagnoses: readonly Diagnosis[]): Finding[] {
  return diagnoses.flatMap(({ findings }) =>
    findings.filter(({ status }) => status === 'warning' || status === 'error'),
  );
}

export function formatDiagnoses(diagnoses: readonly Diagnosis[]): string[] {
  const sections = diagnoses.flatMap(({ host, findings }) => [
    host ?? 'This machine',
    ...findings.flatMap(linesOf),
    '',
  ]);
  const { length } = problemsIn(diagnoses);
  return [...sections, length === 0 ? 'Nothing needs mending.' : `To mend: ${length}.`];
}

/** A sentence a line, which keeps lines short and never breaks a command that is there to be copied. */
function linesOf({ subject, status, message, nextStep = '' }: Finding): string[] {
  const head = `  ${status.padEnd(9)}${subject.padEnd(8)}`;
  const lines = `${message}\n${nextStep}`.trim().split(/\s*\n\s*|(?<=\.) (?=[A-Z])/);
  return lines.map((line, index) => (index === 0 ? head : '').padEnd(head.length) + line);
}
