import { emitKeypressEvents } from 'node:readline';

/** Calls `onKey` with the name of each key that is pressed, until the function returned is called. */
export function listenForKeys(onKey: (name: string) => void): () => void {
  const { stdin } = process;
  const listener = (_: unknown, key: { name?: string; ctrl?: boolean }) => {
    // A terminal in raw mode sends no signal for it.
    if (key.ctrl && key.name === 'c') onKey('interrupt');
    else onKey(key.name ?? '');
  };
  emitKeypressEvents(stdin);
  stdin.setRawMode(true).on('keypress', listener).resume();
  return () => void stdin.off('keypress', listener).setRawMode(false).pause();
}
