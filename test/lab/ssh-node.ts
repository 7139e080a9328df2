import { spawn } from 'node:child_process';
import { appendFileSync, chmodSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import type { Cluster } from './cluster/cluster';
import { LAB_USER } from './cluster/config';
import { endProcess, freePort, waitFor } from './processes';

export const PASSWORD = ' correct hörse ';
export const CODE = '246810';
/** The words in which the lab's second PAM module asks for {@link CODE}. */
export const CODE_PROMPT = 'STRESS Password:';

export interface NodeOptions {
  readonly shell?: string;
  /** What PAM asks for. */
  readonly asks?: 'password' | 'password and code';
  /** Lines for sshd_config; they win over the defaults. */
  readonly sshd?: readonly string[];
  readonly banner?: string;
  /** Files in the user's home folder. A text that starts with `#!` is made executable. */
  readonly home?: Readonly<Record<string, string>>;
}

/**
 * A real sshd on loopback, as another login node of the lab's cluster. It runs in a mount namespace with its
 * own /etc/passwd and /etc/pam.d, so that the user's shell, home and password are its alone.
 */
export class LoginNode {
  readonly folder: string;
  readonly home: string;
  /** Holds `Host node`, and whatever `addHost` adds. */
  readonly sshConfig: string;
  readonly knownHosts: string;
  private pid: number | undefined;

  private constructor(
    private readonly cluster: Cluster,
    readonly port: number,
  ) {
    this.folder = mkdtempSync(cluster.path('node-'));
    this.home = join(this.folder, 'home');
    this.sshConfig = join(this.folder, 'ssh_config');
    this.knownHosts = join(this.folder, 'known_hosts');
  }

  static async start(cluster: Cluster, options: NodeOptions = {}): Promise<LoginNode> {
    const node = new LoginNode(cluster, await freePort());
    chmodSync(node.folder, 0o755);
    await node.makeKey('host_key');
    await node.writeHome({ '.hushlogin': '', ...options.home });
    node.writeSystemFiles(options);
    writeFileSync(node.knownHosts, `node-${node.port} ${node.read('host_key.pub')}`);
    node.addHost('node');
    await node.listen();
    return node;
  }

  get logins(): number {
    return this.read('sshd.log').match(/^Accepted \S+ for /gm)?.length ?? 0;
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  read(name: string): string {
    return readFileSync(this.path(name), 'utf8');
  }

  /** Adds a name for this node. By default nothing of the machine's own ~/.ssh or agent is consulted. */
  addHost(
    name: string,
    settings: Readonly<Record<string, string | number>> = {},
    config = this.sshConfig,
  ): void {
    const all = {
      HostName: '127.0.0.1',
      Port: this.port,
      User: LAB_USER,
      HostKeyAlias: `node-${this.port}`,
      IdentityFile: this.cluster.path('user_key'),
      IdentityAgent: 'none',
      UserKnownHostsFile: this.knownHosts,
      GlobalKnownHostsFile: '/dev/null',
      ...settings,
    };
    const lines = Object.entries(all).flatMap(([key, value]) => (value === '' ? [] : `  ${key} ${value}\n`));
    appendFileSync(config, `Host ${name}\n${lines.join('')}`);
  }

  /** Returns the private key's path. */
  async makeKey(name: string, flags: readonly string[] = ['-t', 'ed25519', '-N', '']): Promise<string> {
    await execa('ssh-keygen', ['-q', ...flags, '-f', this.path(name)]);
    return this.path(name);
  }

  authorise(key: string): void {
    appendFileSync(this.path('authorized_keys'), readFileSync(`${key}.pub`));
  }

  async writeHome(files: Readonly<Record<string, string>>): Promise<void> {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(this.home, name)), { recursive: true });
      writeFileSync(join(this.home, name), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    }
    await execa('chown', ['-R', LAB_USER, this.home]);
  }

  async stop(): Promise<void> {
    if (this.pid !== undefined) await endProcess(this.pid);
    await rm(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  private writeSystemFiles({ shell = '/bin/bash', asks, sshd = [], banner }: NodeOptions): void {
    const user = new RegExp(`^(${LAB_USER}(?::[^:]*){4}):.*$`, 'm');
    writeFileSync(
      this.path('passwd'),
      readFileSync('/etc/passwd', 'utf8').replace(user, `$1:${this.home}:${shell}`),
    );
    const expecting = (name: string, answer: string) => {
      writeFileSync(this.path(name), `#!/bin/sh\n[ "$(tr -d '\\0')" = '${answer}' ]\n`, { mode: 0o700 });
      return `auth requisite pam_exec.so quiet expose_authtok ${this.path(name)}`;
    };
    const pam = [
      asks ? expecting('check-password', PASSWORD) : 'auth requisite pam_deny.so',
      ...(asks === 'password and code'
        ? ['auth requisite pam_stress.so', expecting('check-code', CODE)]
        : []),
      ...['auth', 'account', 'session'].map((kind) => `${kind} required pam_permit.so`),
    ];
    mkdirSync(this.path('pam.d'));
    writeFileSync(this.path('pam.d/sshd'), `${pam.join('\n')}\n`);
    writeFileSync(this.path('banner'), banner ?? '');
    writeFileSync(this.path('authorized_keys'), readFileSync(this.cluster.path('user_key.pub')));
    const config = [
      ...sshd,
      `ListenAddress 127.0.0.1:${this.port}`,
      `HostKey ${this.path('host_key')}`,
      `AuthorizedKeysFile ${this.path('authorized_keys')}`,
      `Banner ${banner === undefined ? 'none' : this.path('banner')}`,
      `AllowUsers ${LAB_USER}`,
      `SetEnv SLURM_CONF=${this.cluster.env.SLURM_CONF}`,
      `PasswordAuthentication ${asks === 'password' ? 'yes' : 'no'}`,
      `KbdInteractiveAuthentication ${asks === 'password and code' ? 'yes' : 'no'}`,
      // The default exchange takes most of a login's time.
      'KexAlgorithms curve25519-sha256',
      'UsePAM yes',
      'StrictModes no',
      'PidFile none',
    ];
    writeFileSync(this.path('sshd_config'), `${config.join('\n').replaceAll('$NODE', this.folder)}\n`);
  }

  private async listen(): Promise<void> {
    const script = `mount --bind passwd /etc/passwd && mount --bind pam.d /etc/pam.d &&
      exec /usr/sbin/sshd -D -f "$PWD/sshd_config" -E "$PWD/sshd.log"`;
    const command = ['--mount', '--propagation=private', ...this.cluster.within(['sh', '-c', script])];
    const sshd = spawn('unshare', command, { cwd: this.folder, stdio: ['ignore', 'ignore', 'inherit'] });
    this.pid = sshd.pid;
    await waitFor('sshd to listen', () => this.read('sshd.log').includes('Server listening'));
  }
}
