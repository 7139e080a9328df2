import type { Writable } from 'node:stream';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Calls `windUp` at the first signal, and lets a second end the process. Returns what stops the listening. */
export function onEndingSignals(windUp: () => void): () => void {
  const stop = () => {
    for (const signal of ENDING_SIGNALS) process.off(signal, listener);
  };
  const listener = () => {
    stop();
    windUp();
  };
  for (const signal of ENDING_SIGNALS) process.on(signal, listener);
  return stop;
}

export function writeOut(stream: Writable, data: Uint8Array): Promise<void> {
  return new Promise((resolve) => stream.write(data, () => resolve()));
}
