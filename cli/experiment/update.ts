import { basename } from 'node:path';
import { describeFiles, describeUpdate, type Update } from '../../core/experiment/lifecycle/update/update';
import { readRecord, storeFolder } from '../../core/experiment/store/files';
import { isGourds } from '../../core/experiment/store/gourd/read-only';
import { plural } from '../../core/text/plural';
import { printable, printJson } from '../output';
import { confirmCost, confirmDraft, printWarnings } from './launch';
import { findExperiments, openOwnExperiment, withHostOf } from './open';
import type { ExperimentOptions } from './options';
import { todayOptions } from './today';
import { conclude, withTask } from './watch';

export async function update(options: ExperimentOptions, number?: number): Promise<void> {
  const experiment = await openOwnExperiment(options, number ?? (await newestOfConfig(options)));
  await withHostOf(experiment, options, async (host) => {
    const draft = await experiment.draftToday(host, todayOptions(experiment, options));
    printWarnings(draft);
    await confirmDraft(draft, options);
    if (experiment.needsHost)
      await experiment.refresh(host, {
        afterscripts: !options.dry && { timeoutSeconds: options.afterscriptTimeout },
      });
    const rules = { repeatOutdated: options.outdated };
    const { today, foreseen } = await withTask(options, (task) =>
      experiment.previewUpdate(draft, { ...task, ...rules, asksGit: true }),
    );
    if (options.dry) {
      if (options.json)
        printJson({
          experiment: experiment.info.number,
          ...jsonOf(foreseen),
          counts: experiment.status().counts,
        });
      else console.log(describe(foreseen, 'would be'));
      return;
    }
    await confirmCost(foreseen.cost, draft.mode, options);
    const done = await withTask(options, (task) => experiment.update(host, today, { ...task, ...rules }));
    if (!options.json) console.log(describe(done, 'is'));
    const { active, counts, notices } = experiment.status();
    if (!done.isRevised && !active && counts.unscheduled === 0) {
      if (options.json) printJson({ experiment: experiment.info.number, ...jsonOf(done), counts, notices });
      return;
    }
    await conclude(experiment, host, options, jsonOf(done), done.unasked);
  });
}

async function newestOfConfig(options: ExperimentOptions): Promise<number | undefined> {
  const { folder, numbers } = await findExperiments(options);
  for (const number of numbers.filter((one) => !isGourds(folder, one)).reverse()) {
    const record = await readRecord(storeFolder(folder, number)).catch(() => undefined);
    if (!record || basename(record.info.configFile) === basename(options.config)) return number;
  }
  return undefined;
}

function jsonOf({ revision, added, rerun, outdated, waiting, dropped, changedFiles }: Update): object {
  return { revision, added, rerun, outdated, waiting, dropped, changedFiles };
}

function describe(done: Update, verb: string): string {
  const { revision, isRevised, changedFiles, outdated } = done;
  const lines = [
    isRevised
      ? `Revision ${revision} ${verb}: ${describeUpdate(done) || 'no run to add or repeat'}.`
      : `Nothing has changed since revision ${revision}.`,
    changedFiles.length > 0 ? `Changed: ${describeFiles(changedFiles)}.` : '',
    outdated.length > 0
      ? `Kept though outdated: ${plural(outdated.length, 'run')}, which --outdated repeats.`
      : '',
  ];
  return lines.filter(Boolean).map(printable).join('\n');
}
