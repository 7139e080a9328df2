// Finds a script's command-line flags by reading its text. The script is never run.

export interface Flag {
  /** Such as `--lr`; empty for a positional argument. */
  readonly option: string;
  /** Fit for a placeholder. */
  readonly name: string;
  readonly isSwitch: boolean;
  readonly isRequired: boolean;
  /** As far as they are written out plainly. */
  readonly fallback?: string;
  readonly choices: readonly string[];
  readonly type?: string;
  readonly help?: string;
}

const STRING = String.raw`"""[^]*?"""|'''[^]*?'''|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`;
/** The calls that declare a flag in argparse, optparse, click and absl, and in R's optparse and argparse. */
const CALL = String.raw`\b(?:add_argument|add_option|make_option|click\.option|click\.argument|DEFINE_[a-z]+)\s*\(`;
/** A branch of a shell script's `case`. */
const BRANCH = /^[ \t]*(?:-\w[ \t]*\|[ \t]*)?(--[a-z][\w-]*)(=\*)?(?:[ \t]*\|[ \t]*-\w)?\)([^]{0,200}?);;/gm;
const MAX_CALL_LENGTH = 4000;

export function flagsIn(script: string): Flag[] {
  const flags = [...script.matchAll(BRANCH)].map(([, option = '', joined, body = '']): Flag => {
    const isSwitch = !joined && !/\$\{?[12]/.test(body);
    return {
      option: joined ? `${option}=` : option,
      name: nameOf(option),
      isSwitch,
      isRequired: false,
      choices: [],
    };
  });
  for (const { 0: found, 1: call, index } of script.matchAll(new RegExp(`${STRING}|#.*|(${CALL})`, 'g'))) {
    const start = index + found.length;
    const flag = call && flagOf(call, itemsOf(script.slice(start, start + MAX_CALL_LENGTH)));
    if (flag) flags.push(flag);
  }
  const names = new Set(['help', 'version']);
  return flags.filter(({ name }) => !names.has(name) && names.add(name));
}

function flagOf(call: string, items: readonly string[]): Flag | undefined {
  const pairs = items.map((item) => /^(\w+)\s*=(?!=)\s*([^]*)$/.exec(item));
  const named = new Map(pairs.flatMap((pair) => (pair ? [[pair[1], pair[2]]] : [])));
  const plain = items.filter((_, at) => !pairs[at]);
  const absl = /DEFINE_(\w+)/.exec(call)?.[1];
  const names = absl
    ? [`--${literalOf(plain[0]) ?? ''}`]
    : plain.flatMap((item) => listOf(item) ?? literalOf(item) ?? []);
  const [written = ''] = (names.find((name) => name.startsWith('--')) ?? names[0] ?? '').split('/');
  if (!/^-{0,2}[A-Za-z][\w.-]*$/.test(written)) return undefined;
  const isPositional = !written.startsWith('-');
  const fallback = named.get('default') ?? (absl && plain[1]);
  const isSwitch =
    /store_(true|false|const)|count|Boolean/.test(named.get('action') ?? '') || named.has('is_flag');
  return {
    option: isPositional ? '' : written,
    name: nameOf(written),
    isSwitch: isSwitch || absl?.startsWith('bool') === true || names.some((name) => name.includes('/')),
    isRequired: isPositional
      ? !/[?*]/.test(named.get('nargs') ?? '') && fallback === undefined
      : /^true$/i.test(named.get('required') ?? ''),
    fallback: literalOf(fallback),
    choices:
      listOf(
        absl === 'enum'
          ? plain[2]
          : (named.get('choices') ?? /Choice\(([^]*)/.exec(named.get('type') ?? '')?.[1]),
      ) ?? [],
    type: absl ?? named.get('type'),
    help: literalOf(named.get('help') ?? (absl && plain.at(-1))),
  };
}

/** The items between commas, up to the bracket that closes them. */
function itemsOf(text: string): string[] {
  const items: string[] = [];
  let [item, depth] = ['', 0];
  for (const [token] of text.matchAll(new RegExp(`${STRING}|#.*|[^]`, 'g'))) {
    if ('([{'.includes(token)) depth++;
    if (')]}'.includes(token) && --depth < 0) break;
    if (token === ',' && depth === 0) items.push(item.trim());
    item = token === ',' && depth === 0 ? '' : item + (token.startsWith('#') ? '' : token);
  }
  return [...items, item.trim()].filter((one) => one !== '');
}

function listOf(code: string | undefined): string[] | undefined {
  const inner = /^(?:c?\(|[[{])([^]*)/.exec(code ?? '')?.[1];
  return inner === undefined ? undefined : itemsOf(inner).flatMap((item) => literalOf(item) ?? []);
}

function literalOf(code: string | undefined = ''): string | undefined {
  const number = /^(-?\d[\d_]*\.?\d*(?:e[+-]?\d+)?|-?\.\d+)L?$/i.exec(code)?.[1];
  return number?.replaceAll('_', '') ?? /^(["'])((?:(?!\1)[^\\\n])*)\1$/.exec(code)?.[2];
}

function nameOf(option: string): string {
  return option.replace(/^-+/, '').replace(/[.-]/g, '_');
}
