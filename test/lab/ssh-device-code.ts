import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import ssh2 from 'ssh2';

export const INSTRUCTION = 'Öffne https://localhost/device and type the code WXYZ-1234';

export interface DeviceCodeOptions {
  /** OpenSSH 10.3 sends each message of PAM in a round of its own, which the lab's older sshd cannot. */
  readonly place: 'own round' | 'with the prompt' | 'banner';
  /** The login waits for this, as it does for the user's browser. */
  readonly approved: () => Promise<unknown>;
}

/** A loopback SSH server that logs in by a device code, and then runs the command on this machine. */
export async function deviceCodeServer({ place, approved }: DeviceCodeOptions) {
  const key = ssh2.utils.generateKeyPairSync('ecdsa', { bits: 256 });
  const banner = place === 'banner' ? `${INSTRUCTION}\n` : undefined;
  const server = new ssh2.Server({ hostKeys: [key.private], banner }, (client) => {
    client.on('error', () => undefined);
    client.on('authentication', (attempt) => {
      const accept = () => void approved().then(() => attempt.accept());
      if (place === 'banner') return accept();
      if (attempt.method !== 'keyboard-interactive') return attempt.reject(['keyboard-interactive']);
      const prompts = place === 'own round' ? [] : [{ prompt: 'Press Enter when done', echo: true }];
      attempt.prompt(prompts, '', INSTRUCTION, accept);
    });
    client.on('session', (open) =>
      open().on('exec', (start, _refuse, { command }) => {
        const stream = start();
        const child = spawn('sh', ['-c', command], { env: { PATH: process.env.PATH, HOME: '/nonexistent' } });
        stream.pipe(child.stdin.on('error', () => undefined));
        child.stdout.pipe(stream);
        child.stderr.pipe(stream.stderr);
        client.on('close', () => child.stdin.end());
      }),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    close: () => void server.close(),
    knownHost: `[127.0.0.1]:${port} ${key.public}\n`,
    /** The entry for the host `device`, as quiet as sites recommend. */
    config: (knownHosts: string) =>
      `Host device\nHostName 127.0.0.1\nPort ${port}\nLogLevel ERROR\nIdentityAgent none\nIdentityFile none\nUserKnownHostsFile "${knownHosts}"\n`,
  };
}
