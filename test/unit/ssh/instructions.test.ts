import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Session } from '../../../core/hosts/remote/session';
import { TRANSPORTS } from '../../../core/hosts/ssh/channel';
import { Login, LOGIN_TIMEOUT_MS } from '../../../core/hosts/ssh/login';
import { tempProject } from '../../lab/fixtures';
import { waitFor } from '../../lab/processes';
import { findProgram } from '../../lab/requirements';
import { ScriptedUser } from '../../lab/ssh';
import { deviceCodeServer, INSTRUCTION, type DeviceCodeOptions } from '../../lab/ssh-device-code';

async function siteWith(place: DeviceCodeOptions['place'], shown: () => string) {
  const approved = () => waitFor('the code to be shown', () => shown().includes(INSTRUCTION));
  const server = await deviceCodeServer({ place, approved });
  onTestFinished(server.close);
  const project = tempProject();
  project.write({ known: server.knownHost, config: server.config(project.path('known')) });
  return project;
}

describe.each(findProgram('ssh') ? TRANSPORTS : ['ssh2' as const])('a device code over %s', (transport) => {
  test.each(['own round', 'with the prompt', 'banner'] as const)('is shown once: %s', async (place) => {
    const prompts = new ScriptedUser(['']);
    const shown = () => [...prompts.told, ...prompts.asked.map((asked) => asked.instructions)].join('');
    const project = await siteWith(place, shown);
    const session = new Session({ name: 'device', sshConfig: project.path('config'), transport, prompts });
    onTestFinished(() => session.close());
    await session.connect({ interactive: true });
    expect(shown()).toBe(INSTRUCTION);
  });

  test('is printed by the command line without a terminal', async () => {
    let printed = '';
    const project = await siteWith('own round', () => printed);
    const child = project.trellis([
      '--host',
      'device',
      '--ssh-config',
      'config',
      '--transport',
      transport,
      'diagnose',
    ]);
    child.stderr.on('data', (chunk) => (printed += chunk));
    expect((await child).stdout).toContain('Connected');
  });
});

describe('a login', () => {
  const start = (prompts?: ScriptedUser) => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    return new Login('site', prompts);
  };

  test('waits longer once the user has something to do', () => {
    const login = start(new ScriptedUser());
    login.hear('site', INSTRUCTION, 'instruction');
    vi.advanceTimersByTime(4 * LOGIN_TIMEOUT_MS);
    expect(login.signal.aborted).toBe(false);
    vi.advanceTimersByTime(LOGIN_TIMEOUT_MS);
    expect(login.signal.aborted).toBe(true);
  });

  test('keeps quiet about a banner when it goes through', () => {
    const prompts = new ScriptedUser();
    const login = start(prompts);
    login.hear('site', 'Authorised use only', 'banner');
    login.succeed();
    vi.runAllTimers();
    expect([prompts.told, login.askedUser]).toEqual([[], false]);
  });

  test('in the background shows its instruction to whoever comes, or fails with it', () => {
    const [attended, alone, prompts] = [start(), start(), new ScriptedUser()];
    for (const login of [attended, alone]) login.hear('site', INSTRUCTION, 'instruction');
    attended.attend(prompts);
    vi.advanceTimersByTime(LOGIN_TIMEOUT_MS);
    expect([prompts.told, attended.signal.aborted]).toEqual([[INSTRUCTION], false]);
    expect(alone.signal.reason.message).toContain(INSTRUCTION);
  });
});
