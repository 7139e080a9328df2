import type { CommandResult, Host } from '../../hosts/host';
import { parseRecords, type Fields } from '../cluster/scontrol';
import { outputOf, QUERY_OPTIONS, slurmError } from '../commands';
import { NEWEST_RELEASE, parseRelease } from '../releases';
import type { Action } from './model';
import { planAction, type ActionPlan } from './plan';
import { actionsOn, isUpdate } from './table';

/** The most that a command's answer may hold; a document of more would be of no use in an editor. */
const MAX_ANSWER_BYTES = 32 * 1024 * 1024;

/**
 * While an array has pending tasks, Slurm delivers a signal to a running one and still answers "try again",
 * which scancel does after 5 seconds, ten times. Ending scancel before that delivers the signal once.
 */
const BEFORE_REPEAT_MS = 3000;

/** Answers are for people, so times are dates. */
const OPTIONS = {
  ...QUERY_OPTIONS,
  env: { ...QUERY_OPTIONS.env, SLURM_TIME_FORMAT: 'standard' },
  maxOutputBytes: MAX_ANSWER_BYTES,
};

/** Runs all of a plan's commands in one round trip, and returns what they printed or throws their refusals. */
export async function runPlan(host: Host, { action, commands, mayRepeat }: ActionPlan): Promise<string> {
  const program = commands[0]?.[0] ?? '';
  const options = { ...OPTIONS, timeoutMs: mayRepeat ? BEFORE_REPEAT_MS : action.timeoutMs };
  const results = (await host.runAll(commands, options))
    .filter(({ stderr }) => !(mayRepeat && stderr.includes('transitional state, retrying')))
    .map((result) => withoutChatter(program, result));
  const refused = results
    .filter(isRefusal)
    .map((result) => (action.shows === 'secret' ? { ...result, stdout: '' } : result));
  const [first] = refused;
  if (!first) return results.map(({ stdout }) => stdout).join('');
  const words = [...new Set(refused.map(({ stdout, stderr }) => stderr.trim() || stdout.trim()))].join('\n');
  throw slurmError(host, program, { ...first, stderr: words }, adviceOn(words, action));
}

/** What the one item of an update has now, for its prompts to start from. Nothing, if there are several. */
export async function readCurrentFields(
  host: Host,
  action: Action,
  targets: readonly string[],
): Promise<Fields> {
  const show = actionsOn(action.entity).find(({ verb }) => verb === 'show');
  const isOne = targets.length === 1 && !/[[,]/.test(targets.join());
  if (!show || !isOne || !isUpdate(action)) return new Map();
  const output = await runPlan(host, planAction({ action: show, targets, assignments: [] }));
  return parseRecords(output, /^\w*/.exec(output)?.[0] ?? '')[0] ?? new Map();
}

/** The release of the host's Slurm commands, which they know without asking the controller. */
export async function readRelease(host: Host): Promise<string> {
  const result = await host.run(['scontrol', '--version'], QUERY_OPTIONS);
  return parseRelease(outputOf(host, 'scontrol', result)) ?? NEWEST_RELEASE;
}

/** scancel and some verbs of scontrol report a failure and still exit with 0. */
function isRefusal({ exitCode, stdout, stderr, exceeded }: CommandResult): boolean {
  // Under a limit on requests, only the ping after the configuration fails.
  if (stdout.startsWith('Configuration data as of')) return false;
  if (exitCode !== 0 || exceeded !== null) return true;
  return stdout.trim() === '' && /error|failed|denied|invalid|could not/i.test(stderr);
}

function withoutChatter(program: string, result: CommandResult): CommandResult {
  if (program !== 'scancel') return result;
  const errors = result.stderr.split('\n').filter((line) => /error|fatal/i.test(line));
  return errors.length === 0 && result.exitCode !== 0 ? result : { ...result, stderr: errors.join('\n') };
}

function adviceOn(words: string, { shows, title }: Action): string {
  if (shows === 'secret') return "Tokens need AuthAltTypes=auth/jwt: ask the cluster's administrators.";
  if (title.endsWith('on This Host'))
    return 'It sees only what Slurm started on the host that it runs on: use it on the node.';
  if (/permission denied|invalid user id/i.test(words)) return "Ask the cluster's administrators.";
  if (/invalid job id|already (finished|completing)/i.test(words)) return 'The job may have ended.';
  return shows ? 'There is nothing to show.' : 'Mend what Slurm names, then try again.';
}
