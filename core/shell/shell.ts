import { UserError } from '../errors';
import { converse, LEASE_SECONDS, type Conversation, type ConversationOptions } from '../hosts/conversation';
import type { Command, Host } from '../hosts/host';
import { outputOf } from '../slurm/commands';
import { optionsInsideJob, OUTSIDE_ANY_JOB, srunOn } from '../slurm/interactive';

export type ShellPlace =
  | { readonly kind: 'login'; readonly folder?: string }
  /** In the job's own working folder, unless another is given. */
  | { readonly kind: 'job'; readonly id: string; readonly folder?: string }
  /** `options` are srun's. */
  | { readonly kind: 'allocation'; readonly options: readonly string[] };

export interface ShellPlan {
  /** What comes before the shell: srun and its options, or nothing. */
  readonly prefix: readonly string[];
  readonly folder: string;
  readonly allocates: boolean;
}

/** Not a login shell: it inherits the login's variables, and a profile read again would undo the set-up command. */
const USERS_SHELL = '[ -z "$1" ] || cd "$1"; exec "${SHELL:-/bin/sh}"';

/** Asks Slurm what it must, and starts nothing. */
export async function planShell(host: Host, place: ShellPlace): Promise<ShellPlan> {
  if (place.kind === 'job') {
    const { options, folder } = await optionsInsideJob(host, place.id);
    return { prefix: [...srunOn(host), ...options], folder: place.folder ?? folder, allocates: false };
  }
  if (place.kind === 'allocation') {
    outputOf(host, 'srun', await host.run(['srun', '--version']));
    // Later options win, so the user's own come last.
    return {
      prefix: [...srunOn(host), '--job-name=shell', '--ntasks=1', ...place.options],
      folder: '',
      allocates: true,
    };
  }
  if (host.name === null && process.platform === 'win32') {
    throw new UserError('There is no cluster to open a shell on.', 'Name one with --host.');
  }
  return { prefix: [], folder: place.folder ?? '', allocates: false };
}

/** Hanging up, or losing the link, gives back what it allocated. A job that it only entered goes on. */
export function openShell(
  host: Host,
  { prefix: [program, ...words], folder, allocates }: ShellPlan,
  options: Pick<ConversationOptions, 'terminal' | 'env' | 'onOutput'>,
): Promise<Conversation> {
  const shell = ['/bin/sh', '-c', USERS_SHELL, 'sh', folder] as const;
  if (program === undefined) return converse(host, shell, options);
  const command: Command = [program, ...words, options.terminal ? '--pty' : '--unbuffered', ...shell];
  return converse(host, command, {
    ...options,
    ...OUTSIDE_ANY_JOB,
    leaseSeconds: allocates ? LEASE_SECONDS : undefined,
  });
}
