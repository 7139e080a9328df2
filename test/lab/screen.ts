import { onTestFinished } from 'vitest';
import { converse, type ConversationOptions } from '../../core/hosts/conversation';
import type { Command } from '../../core/hosts/host';
import { localHost } from '../../core/hosts/local';
import { waitFor } from './processes';

/** Runs a command on a terminal of this machine, for as long as the calling test. */
export async function onTerminal(command: Command, options: Partial<ConversationOptions> = {}) {
  let text = '';
  const conversation = await converse(localHost, command, {
    terminal: [100, 30],
    onOutput: (data) => void (text += data.toString()),
    ...options,
  });
  onTestFinished(() => conversation.hangUp());
  const shows = (wanted: RegExp) =>
    waitFor(`${wanted}`, () => wanted.exec(text)).catch((error) => {
      throw new Error(`${error.message} The screen:\n${text}`);
    });
  return { ...conversation, shows };
}
