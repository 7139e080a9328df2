import type { Readable, Writable } from 'node:stream';

export const TRANSPORTS = ['ssh2', 'openssh'] as const;
export type Transport = (typeof TRANSPORTS)[number];

/** All that a transport runs. Every login shell reads it alike; the real script follows on stdin. */
export const REMOTE_COMMAND = 'sh -s';

/** The streams of {@link REMOTE_COMMAND} on a host. */
export interface Channel {
  readonly stdin: Writable;
  readonly stdout: Readable;
  readonly stderr: Readable;
  /** Resolves, never rejects; with an error when it was SSH that failed and not the command. */
  readonly ended: Promise<Error | null>;
  /** Says goodbye, and keeps this process alive no longer. */
  close(): void;
  destroy(): void;
}
