import { InvalidArgumentError, type Command } from 'commander';

export interface GlobalOptions {
  readonly config: string;
  readonly host?: string;
  readonly clusters?: string;
  readonly sshConfig?: string;
  readonly transport?: 'ssh2' | 'openssh';
  readonly setup?: string;
  readonly json?: boolean;
  readonly dry?: boolean;
  readonly script?: boolean;
  readonly verbose?: boolean;
}

export function globalOptions(command: Command): GlobalOptions {
  return command.optsWithGlobals<GlobalOptions>();
}

/** Parses an argument that counts something. */
export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}
