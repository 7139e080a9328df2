import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { execa } from 'execa';
import { endProcess, isAlive, waitFor } from '../processes';
import { LAB_USER, NODES, portOf, slurmConf, type ClusterAddress } from './config';
import { inNewer } from './newer';

export type Daemon = 'slurmctld' | 'slurmdbd';
export type User = 'root' | typeof LAB_USER;

export interface ExecOptions {
  readonly user?: User;
  readonly cwd?: string;
  readonly input?: string;
}

const LIMITS = ['MaxSubmitJobs', 'MaxJobs', 'GrpSubmitJobs', 'GrpJobs', 'MaxWall'].map((key) => `${key}=-1`);

/**
 * A running Slurm cluster on loopback: nodes cpu[01-02] in partition `compute`, gpu[01-02] in `gpu`, the
 * account `research`, and an sshd that `sshConfig` calls `lab`.
 */
export class Cluster {
  readonly folder: string;
  /** What Slurm's commands need in their environment to find this cluster. */
  readonly env: { readonly SLURM_CONF: string; readonly PATH?: string };
  readonly sshConfig: string;
  readonly sshPort: number;

  constructor(readonly address: ClusterAddress) {
    this.folder = address.folder;
    this.env = {
      SLURM_CONF: this.path('slurm.conf'),
      ...(address.isSite && { PATH: `${this.path('bin')}:${process.env.PATH ?? ''}` }),
    };
    this.sshConfig = this.path('ssh_config');
    this.sshPort = portOf(address, 'sshd');
  }

  /** Holds `host_key`, `user_key`, `known_hosts`, `log/`, and `scratch/`, where anybody may write. */
  path(...parts: string[]): string {
    return join(this.folder, ...parts);
  }

  /** The command as it must be started to find this cluster's release of Slurm in /usr. */
  within(command: readonly string[]): readonly string[] {
    return this.address.isSite ? inNewer(command) : command;
  }

  /** Runs a command against this cluster and returns its trimmed output. Throws when it fails. */
  async run(
    command: readonly string[],
    { user = 'root', cwd, input = '' }: ExecOptions = {},
  ): Promise<string> {
    const asUser = user === 'root' ? command : ['runuser', '-u', user, '--', ...command];
    const [program = '', ...args] = this.within(asUser);
    const PATH = process.env.PATH?.replaceAll(`${this.path('bin')}:`, '');
    const options = { env: { ...this.env, PATH }, cwd: cwd ?? this.path('scratch'), input, timeout: 120_000 };
    return (await execa(program, args, options)).stdout.trim();
  }

  /** Submits a shell command with sbatch's `flags`, and returns the job's id. */
  submit(command: string, flags: readonly string[] = [], options?: ExecOptions): Promise<string> {
    return this.run(['sbatch', '--parsable', ...flags, '--wrap', command], options);
  }

  /** Waits until squeue gives a job this state, such as `RUNNING`. */
  async waitForJob(id: string, state: string): Promise<void> {
    const ask = ['squeue', '-h', '--states=all', '--format=%T', `--jobs=${id}`];
    await waitFor(`job ${id} to be ${state}`, async () => (await this.run(ask)).split('\n').includes(state));
  }

  async waitForEmptyQueue(timeoutMs?: number): Promise<void> {
    await waitFor('an empty queue', async () => (await this.run(['squeue', '-ha'])) === '', timeoutMs);
  }

  /** Starts a daemon unless it runs, and waits until it answers. */
  async start(daemon: Daemon): Promise<void> {
    if (this.pidOf(daemon) === undefined) await this.run([daemon]);
    const probe = daemon === 'slurmdbd' ? ['sacctmgr', '-n', 'show', 'cluster'] : ['sinfo'];
    await waitFor(`${daemon} to answer`, async () => (await this.run(probe), this.pidOf(daemon)));
  }

  async stop(daemon: Daemon): Promise<void> {
    await this.end(daemon);
  }

  /** Undoes what tests do: stopped daemons, jobs, limits, reservations, partitions, slurm.conf, drained nodes. */
  async reset(): Promise<void> {
    await this.start('slurmdbd');
    await this.start('slurmctld');
    await this.cancelJobs();
    await this.clearLimits();
    for (const [, name] of (await this.run(['scontrol', '-o', 'show', 'res'])).matchAll(
      /^ReservationName=(\S+)/gm,
    )) {
      await this.run(['scontrol', 'delete', `ReservationName=${name}`]);
    }
    await this.restoreConfiguration();
    await this.waitForIdleNodes();
  }

  async waitForIdleNodes(): Promise<void> {
    await waitFor('idle nodes', async () => {
      const states = (await this.run(['sinfo', '-haN', '--format=%N %T'])).split('\n');
      const others = states.map((line) => line.split(' ')).filter(([, state]) => state !== 'idle');
      for (const [node, state = ''] of others) {
        if (/drain|down|fail/.test(state))
          await this.run(['scontrol', 'update', `NodeName=${node}`, 'State=RESUME']);
      }
      return others.length === 0;
    });
  }

  /** Cancels every job, ends every daemon and removes the folder. */
  async destroy(): Promise<void> {
    try {
      // Jobs outlive slurmd, and only the controller can cancel them.
      if (NODES.some((node) => this.pidOf(node) !== undefined)) {
        await this.start('slurmctld');
        await this.cancelJobs();
      }
    } finally {
      await Promise.all(['sshd', 'slurmctld', 'lab2', 'far01', ...NODES].map((daemon) => this.end(daemon)));
      for (const daemon of ['slurmdbd', 'mariadb', 'munged']) await this.end(daemon);
      await rm(this.folder, { recursive: true, force: true, maxRetries: 5 });
    }
  }

  private async cancelJobs(): Promise<void> {
    for (const where of this.address.isSite ? [[], ['--clusters=lab2']] : [[]]) {
      await waitFor('the jobs to be cancelled', async () => {
        const users = await this.run(['squeue', ...where, '-ha', '--format=%u']);
        for (const user of new Set(users.split('\n').filter(Boolean)))
          await this.run(['scancel', ...where, `--user=${user}`]);
        return users === '';
      });
    }
  }

  private async clearLimits(): Promise<void> {
    for (const entity of [
      ['user', `root,${LAB_USER}`],
      ['account', 'research'],
      ['qos', 'normal'],
    ]) {
      // sacctmgr fails when there is nothing to modify.
      await execa('sacctmgr', ['-i', 'modify', ...entity, 'set', ...LIMITS], {
        env: this.env,
        reject: false,
      });
    }
  }

  private async restoreConfiguration(): Promise<void> {
    const original = slurmConf(this.address);
    const edited = readFileSync(this.env.SLURM_CONF, 'utf8') !== original;
    if (!edited && (await this.describePartitions()) === readFileSync(this.path('partitions'), 'utf8'))
      return;
    writeFileSync(this.env.SLURM_CONF, original);
    await this.run(['scontrol', 'reconfigure']);
    if (!edited) return;
    // Some settings, such as MaxArraySize, hold until the controller restarts.
    await this.stop('slurmctld');
    await this.start('slurmctld');
  }

  describePartitions(): Promise<string> {
    return this.run(['scontrol', '-ao', 'show', 'partition']);
  }

  private pidOf(daemon: string): number | undefined {
    try {
      const pid = Number(readFileSync(this.path('run', `${daemon}.pid`), 'utf8'));
      return pid > 1 && isAlive(pid) ? pid : undefined;
    } catch {
      return undefined;
    }
  }

  private async end(daemon: string): Promise<void> {
    const pid = this.pidOf(daemon);
    if (pid !== undefined) await endProcess(pid);
    rmSync(this.path('run', `${daemon}.pid`), { force: true });
  }
}
