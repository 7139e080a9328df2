import { relative, resolve } from 'node:path';
import { CancelledError, UserError } from '../../core/errors';
import { describeCost, isLarge, type Cost } from '../../core/experiment/lifecycle/start/cost';
import { draftExperiment, type Draft } from '../../core/experiment/lifecycle/start/draft';
import { describeDraft, previewRuns, previewScripts } from '../../core/experiment/lifecycle/start/preview';
import { startExperiment } from '../../core/experiment/lifecycle/start/start';
import type { RunMode } from '../../core/experiment/model';
import { loadConfig } from '../../core/gourd/load';
import { LARGE_PROJECT_ADVICE } from '../../core/project/size';
import { positionsIn } from '../../core/text/lines';
import { withSite } from '../connect';
import { printable, printJson } from '../output';
import { canPrompt, confirm } from '../prompt';
import { connectionOf } from './open';
import type { ExperimentOptions } from './options';
import { conclude, withTask } from './watch';

const LISTED = { runs: 100, scripts: 10 };

export function plan(options: ExperimentOptions): Promise<void> {
  return withDraft(undefined, options, (draft) => printPreview(draft, options));
}

export function run(mode: RunMode, options: ExperimentOptions): Promise<void> {
  return withDraft(mode, options, async (draft) => {
    if (options.dry) return printPreview(draft, options);
    await confirmDraft(draft, options);
    await confirmCost(draft.cost, mode, options);
    const connection = connectionOf(options);
    const experiment = await withTask(options, (task) => startExperiment(draft, { ...task, connection }));
    await conclude(experiment, draft.site.host, options);
  });
}

/** Warnings are confirmed only on a terminal. A large project is never copied unasked. */
export async function confirmDraft({ warnings, excess }: Draft, options: ExperimentOptions): Promise<void> {
  if (options.force || (excess === null && (warnings.length === 0 || options.dry))) return;
  if (excess !== null && !canPrompt(options))
    throw new UserError(excess, `${LARGE_PROJECT_ADVICE} To copy it as it is, add --force.`);
  if (excess !== null) console.error(printable(`${excess} ${LARGE_PROJECT_ADVICE}`));
  if (canPrompt(options) && !(await confirm('Go on all the same?'))) throw new CancelledError();
}

export async function confirmCost(cost: Cost, mode: RunMode, options: ExperimentOptions): Promise<void> {
  if (options.force || !isLarge(cost, mode) || !canPrompt(options)) return;
  if (!(await confirm(`Start ${describeCost(cost)}?`))) throw new CancelledError();
}

export function printWarnings({ config, warnings, notes }: Draft): void {
  const positionOf = positionsIn(config.text);
  const file = relative('.', config.file);
  for (const { span, message } of config.warnings ?? [])
    console.error(`${file}:${positionOf(span.start).line + 1}: warning: ${printable(message)}`);
  for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
  for (const note of notes) console.error(`note: ${note}`);
}

/** Without a mode, the draft is for Slurm if the config has a [slurm] table. */
async function withDraft(
  mode: RunMode | undefined,
  options: ExperimentOptions,
  use: (draft: Draft) => Promise<void>,
): Promise<void> {
  const config = await loadConfig(resolve(options.config), {
    remote: options.host !== undefined,
  });
  await withSite(config.file, options, async (site) => {
    const { sequential, enforceTimeLimit } = options;
    const draft = await draftExperiment({
      config,
      site,
      mode: mode ?? (config.hasSlurmTable ? 'slurm' : 'local'),
      sequential,
      enforceTimeLimit,
      clusters: { asked: options.clusters },
    });
    printWarnings(draft);
    await use(draft);
  });
}

async function printPreview(draft: Draft, { json, full }: ExperimentOptions): Promise<void> {
  const scripts = await previewScripts(draft);
  if (draft.excess !== null) console.error(printable(`warning: ${draft.excess} ${LARGE_PROJECT_ADVICE}`));
  if (json) printJson({ runs: previewRuns(draft), cost: draft.cost, scripts });
  else console.log(describeDraft(draft, scripts, full ? { runs: Infinity, scripts: Infinity } : LISTED));
}
