import { dirname, join, relative, resolve } from 'node:path';
import { UserError } from '../../core/errors';
import { kindOf } from '../../core/gourd/paths';
import { localHost } from '../../core/hosts/local';
import { repositoryAround } from '../../core/project/list';
import { quoteWord } from '../../core/hosts/quote';
import { readCluster } from '../../core/slurm/cluster/reader';
import { exampleNamed, EXAMPLES } from '../../core/templates/examples';
import { guidedTemplate, type KnownCluster, pathBelow, scriptTemplate } from '../../core/templates/guided';
import type { Question } from '../../core/templates/questions';
import { CONFIG_NAME, requireRoom, writeTemplate, type TemplateFiles } from '../../core/templates/write';
import { withHost } from '../connect';
import type { GlobalOptions } from '../options';
import { formatTable, printable, printJson } from '../output';
import { ask, canPrompt } from '../prompt';

/** How to give an empty answer where Enter would take the suggestion. */
const NOTHING = '-';

export function listExamples({ json }: GlobalOptions): void {
  if (json) printJson({ examples: EXAMPLES.map(({ name, description }) => ({ name, description })) });
  else console.log(formatTable(EXAMPLES.map(({ name, description }) => [name, description])));
}

export async function init(
  written: string,
  { example, git }: { readonly example?: string; readonly git?: boolean },
  options: GlobalOptions,
): Promise<void> {
  const path = resolve(written);
  const script = example === undefined && kindOf(path) === 'file' ? path : undefined;
  let folder = path;
  if (script) folder = pathBelow(process.cwd(), script) ? process.cwd() : dirname(script);
  const files = example === undefined ? await guide(folder, script, options) : exampleNamed(example).files;
  const names = Object.keys(files);
  const [config = CONFIG_NAME] = names;
  await (options.dry ? requireRoom(folder, names) : writeTemplate(folder, files));
  if (git && !options.dry && repositoryAround(folder) === undefined) {
    const { exitCode } = await localHost.run(['git', 'init', '--quiet'], { cwd: folder });
    if (exitCode !== 0)
      console.error('warning: no repository was made. Install git, and run "git init" there.');
  }
  if (options.json) {
    printJson({ config: join(folder, config), files: names.map((name) => join(folder, name)) });
    return;
  }
  console.log(printable(`${options.dry ? 'Would write' : 'Wrote'} ${names.join(', ')} in ${folder}.`));
  const enter = folder === process.cwd() ? '' : `cd ${quoteWord(relative('.', folder))} && `;
  const which = config === CONFIG_NAME ? '' : `-c ${quoteWord(config)} `;
  if (!options.dry) console.log(printable(`Next: ${enter}trellis ${which}run local`));
}

async function guide(
  folder: string,
  script: string | undefined,
  options: GlobalOptions,
): Promise<TemplateFiles> {
  if (!script) await requireRoom(folder, [CONFIG_NAME]);
  const answer = canPrompt(options)
    ? askInTerminal
    : ({ suggestion }: Question) => Promise.resolve(suggestion);
  const cluster = await findCluster(options);
  return script ? scriptTemplate(folder, script, answer, cluster) : guidedTemplate(folder, answer, cluster);
}

/** Most machines have no Slurm, and that is no fault. A host that was asked for by name must answer. */
async function findCluster(options: GlobalOptions): Promise<KnownCluster | undefined> {
  try {
    return await withHost(options.host ?? null, options, (host) => readCluster(host, {}));
  } catch (error) {
    if (error instanceof UserError && options.host === undefined) return undefined;
    throw error;
  }
}

async function askInTerminal({
  prompt,
  suggestion,
  choices = [],
  takesMany,
  check,
}: Question): Promise<string> {
  if (choices.length > 0)
    console.error(formatTable(choices.map(({ value, description }) => ['', value, description])));
  const hint = suggestion && ` [${suggestion}${choices.length > 0 ? `; ${NOTHING} for nothing` : ''}]`;
  for (;;) {
    const typed = await ask(printable(`${prompt}${takesMany ? ', with commas between' : ''}${hint}:`));
    const answer = typed === NOTHING ? '' : typed || suggestion;
    const problem = check?.(answer);
    if (problem === undefined) return answer;
    console.error(printable(problem));
  }
}
