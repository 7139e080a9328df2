// The part of a gourd.toml that runs one script, with a parameter for each flag that the user picks.
import { readFile } from 'node:fs/promises';
import { basename, extname, join } from 'node:path';
import { interpreterOf } from '../gourd/command/scripts';
import { BUILT_IN, escapePlaceholders } from '../gourd/command/template';
import { readableString, tomlKey, tomlString } from '../gourd/toml/write';
import { quoteWord } from '../hosts/quote';
import { type Flag, flagsIn } from './flags';
import { type Ask, itemsIn } from './questions';

const MAX_READ_CHARACTERS = 1_000_000;
const MAX_MENTIONED_FLAGS = 20;
const RANGE = /^(-?\d{1,9})\.\.(-?\d{1,9})$/;

/** @param script A path from `folder`, where the config will lie. */
export async function scriptTables(folder: string, script: string, ask: Ask): Promise<string> {
  // Only a script is read: a compiled program may be large, and has no flags that can be found.
  const text = interpreterOf(script) ? await readFile(join(folder, script), 'utf8') : '';
  const flags = flagsIn(text.slice(0, MAX_READ_CHARACTERS));
  const chosen = await chooseFlags(flags, ask);
  const words = [startOf(script.replaceAll('\\', '/'), text)];
  const parameters: string[] = [];
  for (const flag of chosen) {
    const name = Object.hasOwn(BUILT_IN, flag.name) ? `${flag.name}_value` : flag.name;
    const joint = flag.option === '' || flag.option.endsWith('=') ? '' : ' ';
    words.push(flag.isSwitch ? `{${name}}` : `${flag.option}${joint}{${name}}`);
    parameters.push(`${name} = ${flag.isSwitch ? `["${flag.option}", ""]` : await askValues(flag, ask)}`);
  }
  const others = flags.filter((flag) => !chosen.includes(flag)).slice(0, MAX_MENTIONED_FLAGS);
  return [
    `[program.${tomlKey(basename(script, extname(script)))}]`,
    `command = ${readableString(words.join(' '))}`,
    ...(others.length > 0
      ? [`# It also takes ${others.map(({ option, name }) => option || name).join(', ')}.`]
      : []),
    '',
    ...(parameters.length > 0
      ? ['[parameter]', ...parameters]
      : [
          '# To vary something, write {lr} in the command, and give its values:',
          '# [parameter]',
          '# lr = [0.01, 0.1]',
        ]),
  ].join('\n');
}

function startOf(script: string, text: string): string {
  const interpreter = /^#!.*\bbash\b/.test(text) ? 'bash' : interpreterOf(script);
  const path = escapePlaceholders(quoteWord(interpreter && !script.startsWith('-') ? script : `./${script}`));
  return interpreter ? `${interpreter} ${path}` : path;
}

/** Those that the script cannot do without are always among them. */
async function chooseFlags(flags: readonly Flag[], ask: Ask): Promise<Flag[]> {
  const optional = flags.filter(({ isRequired, option }) => !isRequired && option !== '');
  const names = optional.map(({ name }) => name);
  const question = {
    prompt: 'The flags to vary',
    suggestion: names.includes('seed') ? 'seed' : '',
    takesMany: true,
    choices: optional.map(({ name, fallback, help }) => ({
      value: name,
      description: [fallback && `default ${fallback}`, help].filter(Boolean).join(': '),
    })),
    check(answer: string) {
      const unknown = itemsIn(answer).find((name) => !names.includes(name));
      return unknown && `There is no flag "${unknown}". Name some of those above, with commas between.`;
    },
  };
  const picked = optional.length > 0 ? itemsIn(await ask(question)) : [];
  return flags.filter(({ isRequired, name }) => isRequired || picked.includes(name));
}

async function askValues({ option, name, choices, fallback, type = '' }: Flag, ask: Ask): Promise<string> {
  const guess = /float|double|numeric/.test(type) ? '0.1' : '1';
  const answer = await ask({
    prompt: `The values of ${option || name}, with commas between, or a range such as 1..5`,
    suggestion: name === 'seed' ? '1..3' : choices.join(', ') || (fallback ?? '') || guess,
    check(typed) {
      const [, from, to] = RANGE.exec(typed) ?? [];
      if (Number(from) > Number(to)) return 'Put the lower end first.';
      return itemsIn(typed).length > 0 ? undefined : 'Give at least one value.';
    },
  });
  const [, from, to] = RANGE.exec(answer) ?? [];
  if (from !== undefined) return `{ from = ${Number(from)}, to = ${Number(to)} }`;
  const isNumber = (value: string) => /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(value);
  return `[${itemsIn(answer)
    .map((value) => (isNumber(value) ? value : tomlString(value)))
    .join(', ')}]`;
}
