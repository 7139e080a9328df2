import { distance } from 'fastest-levenshtein';
import { isAtLeast, RELEASES } from '../../core/slurm/releases';
import type { Problem } from '../../core/text/problem';
import { closest } from '../../core/text/suggest';
import type { LanguageSettings } from '../workspace';
import { optionsNamed, type Component, type Use } from './arguments';
import { checkTogether } from './check-together';
import { checkValue } from './check-values';
import { OPTIONS, PLUGIN_OPTION, type SbatchOption } from './options';
import { changeTo, fix, problem } from './rules';

const NAMES = OPTIONS.map(({ name }) => name);
const RENAMED = new Map([
  ['workdir', 'chdir'],
  ['share', 'oversubscribe'],
  ['memory', 'mem'],
  ['walltime', 'time'],
  ['queue', 'partition'],
]);
/** Giving these twice adds to them. */
const CUMULATIVE = ['mail-type', 'gres', 'gres-flags', 'constraint'];

export function* checkOptions(
  text: string,
  component: Component,
  settings: LanguageSettings,
): Generator<Problem> {
  const beforeStrays = new Set(component.strays.map(({ after }) => after));
  for (const use of component.uses) {
    // In `--time= 5` the fault is the space, which is reported with the stray word.
    if (use.value?.value === '' && beforeStrays.has(use)) continue;
    const lacksDash = checkDashes(text, use);
    if (lacksDash) yield lacksDash;
    else yield* use.option ? checkKnown(text, use, use.option, settings) : checkUnknown(use, settings);
  }
  yield* checkStrays(text, component);
  yield* checkRepeats(component.uses);
  yield* checkTogether(component, settings.slurmVersion);
}

/** sbatch reads `-time=5` as `-t ime=5`. That is an error unless the letter takes any text. */
function checkDashes(text: string, { written, span, option, value, isApart }: Use): Problem | undefined {
  const whole = value && !isApart ? text.slice(span.start, value.span.end) : '';
  const [, name] = /^-([a-z][a-z-]+)(?:=|$)/.exec(whole) ?? [];
  if (name === undefined || !NAMES.includes(name)) return undefined;
  const message = option
    ? `With one dash, sbatch reads this as ${written} and the value "${value?.value ?? ''}".`
    : `With one dash, sbatch looks for the option ${written}, which it does not have.`;
  const dash = fix(`Change to --${name}`, { start: span.start, end: span.start }, '-');
  const passes = option?.kind === 'path' || option?.kind === 'qos';
  return problem('invalid-value', span, message, { ...dash, severity: passes ? 'warning' : 'error' });
}

function* checkUnknown(
  { written, span, isTemplated }: Use,
  { pluginOptions = [] }: LanguageSettings,
): Generator<Problem> {
  const name = written.replace(/^--?/, '');
  const isPlugins = PLUGIN_OPTION.test(name) || pluginOptions.some((own) => own.replace(/^-+/, '') === name);
  if (isPlugins || (isTemplated && !/^[\w-]+$/.test(name))) return;
  const isLong = written.startsWith('--');
  const fitting = isLong ? optionsNamed(name).map((option) => `--${option.name}`) : [];
  if (fitting.length > 1) {
    const fixes = fitting.flatMap((whole) => changeTo(span, whole).fixes ?? []);
    yield problem('ambiguous-option', span, `${written} could be any of ${fitting.join(', ')}.`, { fixes });
    return;
  }
  const near = isLong ? (RENAMED.get(name) ?? closest(name.replaceAll('_', '-'), NAMES)) : undefined;
  // Plugins add only long options, and none a slip away from one of sbatch's own.
  const isSlip =
    near &&
    (RENAMED.has(name) ||
      distance(name.toLowerCase().replaceAll('_', '-'), near) <= (name.length > 6 ? 2 : 1));
  const isRefused = !isLong || isSlip || !/^[\w-]+$/.test(name);
  const advice = [
    near && `Did you mean --${near}?`,
    !isRefused && 'It will refuse the script, unless a plugin of your site adds it.',
  ];
  yield problem(
    'unknown-option',
    span,
    [`sbatch has no option ${written}.`, ...advice].filter(Boolean).join(' '),
    {
      ...changeTo(span, near && `--${near}`),
      severity: isRefused ? 'error' : 'warning',
    },
  );
}

function* checkKnown(
  text: string,
  use: Use,
  option: SbatchOption,
  { slurmVersion }: LanguageSettings,
): Generator<Problem> {
  const { written, span, value } = use;
  const { since = slurmVersion, until = slurmVersion } = option;
  if (!isAtLeast(slurmVersion, since) || !isAtLeast(until, slurmVersion)) {
    const removal = RELEASES.find((release) => !isAtLeast(until, release)) ?? slurmVersion;
    const why = isAtLeast(slurmVersion, since) ? `was removed in ${removal}` : `came in ${since}`;
    const message = `sbatch has no option ${written} in Slurm ${slurmVersion}; it ${why}.`;
    yield problem('unknown-option', span, message, { severity: 'error' });
  } else if (option.takes === 'value' && !value) {
    yield problem('missing-value', span, `${written} needs a value: --${option.name}=${option.placeholder}.`);
  } else if (value && takesNothing(option, slurmVersion)) {
    const removal = fix('Remove the value', { start: span.end, end: value.span.end }, '');
    yield problem('invalid-value', value.span, `${written} takes no value.`, removal);
  } else if (value?.value.startsWith('=')) {
    yield misplacedEquals(text, use, option, value.span.start);
  } else if (value && !use.isTemplated) {
    yield* checkValue(option, value, slurmVersion);
  }
}

function takesNothing({ name, takes }: SbatchOption, release: string): boolean {
  if (name === 'requeue') return !isAtLeast(release, '25.11');
  return name === 'get-user-env' ? isAtLeast(release, '25.05') : takes === 'nothing';
}

/** In `-p=gpu` and `--time = 5` the sign becomes a part of the value. */
function misplacedEquals(text: string, { written, span }: Use, { kind }: SbatchOption, at: number): Problem {
  const joint = written.startsWith('--') ? '=' : ' ';
  const end = at + (/^=[ \t]*/.exec(text.slice(at, at + 100))?.[0].length ?? 0);
  const message = `sbatch takes this "=" for a part of the value. Write ${written}${joint}value.`;
  const mend = fix(`Write ${written}${joint}value`, { start: span.end, end }, joint);
  const severity = kind && kind !== 'path' ? 'error' : 'warning';
  return problem('invalid-value', { start: at, end: at + 1 }, message, { ...mend, severity });
}

function* checkStrays(text: string, { strays }: Component): Generator<Problem> {
  const reported = new Set<Use | undefined>();
  for (const { word, after } of strays) {
    if (word.isTemplated || (after && reported.has(after)) || after?.value?.value === '=') continue;
    reported.add(after);
    const dashes = /^[-\u00a0\u2010-\u2015\u2212]*[\u00a0\u2010-\u2015\u2212]-*(?=(\w\w)?)/.exec(word.text);
    if (dashes) {
      const span = { start: word.span.start, end: word.span.start + dashes[0].length };
      const message =
        'This is a typographic dash or space, as word processors make. sbatch needs plain hyphens.';
      yield problem('stray-word', span, message, changeTo(span, dashes[1] ? '--' : '-'));
    } else if (after && (after.value ? after.value.value === '' : after.option?.takes === 'optional')) {
      const joined = `${after.written}${after.written.startsWith('--') ? '=' : ''}${text.slice(word.span.start, word.span.end)}`;
      const message = `sbatch will refuse this. The value must be joined to its option: ${joined}.`;
      yield problem(
        'stray-word',
        word.span,
        message,
        changeTo({ start: after.span.start, end: word.span.end }, joined),
      );
    } else {
      const advice = after?.value
        ? 'Quote a value that holds spaces, and start a comment with #.'
        : 'Options start with - or --.';
      yield problem(
        'stray-word',
        word.span,
        `sbatch will refuse "${word.text}": it is not an option. ${advice}`,
      );
    }
  }
}

function* checkRepeats(uses: readonly Use[]): Generator<Problem> {
  const literal = uses.filter(({ option, value, isTemplated }) => option && value && !isTemplated);
  const last = new Map(literal.map((use) => [use.option, use]));
  for (const use of literal) {
    const winner = last.get(use.option);
    if (!winner || winner.value?.value === use.value?.value || CUMULATIVE.includes(use.option?.name ?? ''))
      continue;
    const related = [{ span: winner.span, message: 'This one counts.' }];
    yield problem('repeated-option', use.span, `A later ${winner.written} overrides this one.`, { related });
  }
}
