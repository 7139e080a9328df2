import { expect, test } from 'vitest';
import { converse } from '../../../core/hosts/conversation';
import { localHost } from '../../../core/hosts/local';
import { tempProject } from '../../lab/fixtures';
import { waitFor } from '../../lab/processes';
import { onTerminal } from '../../lab/screen';

test('a terminal is resized, interrupts a flood, and gives the exit status', async () => {
  const screen = await onTerminal(['sh', '-c', 'read x; stty size; trap "echo $x; exit 7" INT; yes']);
  screen.resize([132, 43]);
  screen.write('é€\r');
  await screen.shows(/43 132\r\n(y\r\n){9}/);
  screen.write('\x03');
  expect(await screen.ended).toBe(7);
  await screen.shows(/é€\r\n$/);
});

test('output that is not taken holds the command back, and none is lost', async () => {
  const project = tempProject();
  let [bytes, release] = [0, () => {}];
  const gate = new Promise<void>((resolve) => (release = resolve));
  const { ended } = await converse(localHost, ['head', '-c', '3000000', '/dev/zero'], {
    cwd: project.folder,
    terminal: [80, 24],
    onOutput: (data) => ((bytes += data.length), gate),
  });
  await waitFor('a full window', () => bytes >= 128 * 1024);
  expect(bytes).toBeLessThanOrEqual(160 * 1024);
  release();
  expect([await ended, bytes]).toEqual([0, 3_000_000]);
});

test.each([{ terminal: undefined }, { terminal: [80, 24] as const }])(
  'hanging up ends a command, with %j',
  async ({ terminal }) => {
    const screen = await onTerminal(['sh', '-c', 'echo up; exec sleep 100'], { terminal });
    await screen.shows(/up/);
    screen.hangUp();
    expect(await screen.ended).toBe(129);
  },
);

test('a shell that has ended is not waited for because of what it left running', async () => {
  const { folder } = tempProject();
  const screen = await onTerminal([
    'sh',
    '-c',
    `trap '' HUP; while [ -d "$0" ]; do sleep 0.1; done & echo bye`,
    folder,
  ]);
  expect(await screen.ended).toBe(0);
  await screen.shows(/bye/);
});
