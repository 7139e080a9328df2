// Login nodes, wires and sessions that last as long as the calling test.
import { afterAll, onTestFinished } from 'vitest';
import { CancelledError } from '../../core/errors';
import { Session, type SessionOptions } from '../../core/hosts/remote/session';
import type { Prompts, Question, Secrets, UnknownHostKey } from '../../core/hosts/ssh/login';
import { labCluster } from './fixtures';
import { LoginNode, type NodeOptions } from './ssh-node';
import { Wire } from './ssh-wire';

export async function tempNode(options?: NodeOptions): Promise<LoginNode> {
  const node = await LoginNode.start(labCluster(), options);
  onTestFinished(() => node.stop());
  return node;
}

/** A login node for a whole file. */
export async function useNode(options?: NodeOptions): Promise<LoginNode> {
  const node = await LoginNode.start(labCluster(), options);
  afterAll(() => node.stop());
  return node;
}

/** Adds the host `wired` to the node's config. */
export async function tempWire(node: LoginNode): Promise<Wire> {
  const wire = await Wire.to(node.port);
  onTestFinished(() => wire.close());
  node.addHost('wired', { Port: wire.port });
  return wire;
}

export function tempSession(node: LoginNode, options: Partial<SessionOptions>): Session {
  const session = new Session({ name: 'node', sshConfig: node.sshConfig, ...options });
  onTestFinished(() => session.close());
  return session;
}

/** Logs in, and returns the port on which the host was reached. */
export async function logIn(node: LoginNode, options: Partial<SessionOptions>): Promise<number> {
  const session = tempSession(node, options);
  await session.connect({ interactive: true });
  return Number((await session.host.run(['printenv', 'SSH_CONNECTION'])).stdout.split(' ')[3]);
}

/** A user who gives these answers in turn, and then dismisses every prompt. */
export class ScriptedUser implements Prompts {
  readonly asked: Question[] = [];
  readonly shownKeys: UnknownHostKey[] = [];
  readonly told: string[] = [];

  constructor(private readonly answers: (string | boolean)[] = []) {}

  async ask(question: Question): Promise<string> {
    this.asked.push(question);
    const answer = this.answers.shift();
    if (typeof answer !== 'string') throw new CancelledError();
    return answer;
  }

  async trust(key: UnknownHostKey): Promise<boolean> {
    this.shownKeys.push(key);
    return this.answers.shift() === true;
  }

  tell(_host: string, text: string): void {
    this.told.push(text);
  }
}

/** A user's secret storage, where every offer is accepted. */
export function keeping(kept: Map<string, string>): Secrets {
  return {
    get: async (id) => kept.get(id),
    offer: (id, secret) => void kept.set(id, secret),
    forget: async (id) => void kept.delete(id),
  };
}
