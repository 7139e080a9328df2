// Tooltips are plain strings, never Markdown: names, arguments and afterscripts' output are the user's text.
import * as vscode from 'vscode';
import {
  describeCounts,
  describeLimits,
  describeSeconds,
  placeOf,
} from '../../../core/experiment/status/describe';
import { commandLineOf, isFailure, isFinished } from '../../../core/experiment/model';
import type {
  ExperimentInfo,
  ExperimentStatus,
  RunStatus,
  StateCounts,
} from '../../../core/experiment/model';
import { nameOf } from '../../../core/experiment/status/run-name';
import { quoteCommand } from '../../../core/hosts/quote';
import { plural } from '../../../core/text/plural';
import type { Tracked } from '../tracking/tracked';
import { countOf, hasFailed, iconOf, leadingState, summarise, tally, type Tally } from './look';
import type { ExperimentNode, GroupNode, NoticeNode, OlderNode, ProgramNode, RunNode } from './nodes';
import { earlierAttempts, runsOfProgram } from './paging';

/** A tree item's properties, as plain data. */
export type Look = Omit<vscode.TreeItem, 'id'>;

const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
const TOOLTIP_LINE_LENGTH = 500;

export function experimentItem(
  { latest: status, name, title }: Tracked,
  isNewest: boolean,
  update: string | null,
): Look {
  const { info, stale } = status;
  const runs = tally(status, status.runs.keys());
  return {
    ...groupItem(update === null ? 'experiment' : 'experiment changed', runs, status),
    label: `#${info.number} ${name}`,
    description: `${stale === null ? '' : 'last seen: '}${update === null ? '' : `update: ${update} · `}${summarise(runs)} · ${placeOf(info)}`,
    collapsibleState: isNewest ? Expanded : Collapsed,
    tooltip: lines(
      title,
      describeCounts(status.counts),
      `Started ${new Date(info.createdAt).toLocaleString()} on ${placeOf(info)}`,
      info.configFile,
      info.revision > 1 ? `Revision ${info.revision}` : null,
      update && `The project has changed. Update Experiment: ${update}.`,
      ...status.notices,
      stale,
    ),
  };
}

export function unopenedItem(info: ExperimentInfo, name: string, runCount: number): Look {
  return {
    label: `#${info.number} ${name}`,
    description: `${plural(runCount, 'run')} · ${placeOf(info)}`,
    tooltip: lines(info.configFile, 'Expand it to see how its runs stand.'),
    iconPath: new vscode.ThemeIcon('beaker'),
    collapsibleState: Collapsed,
    contextValue: contextOf('experiment', info, {}),
  };
}

export function unreadableItem({ listing }: ExperimentNode, problem: string): Look {
  return {
    label: `#${listing.ref.number} ${listing.info?.name ?? ''}`,
    description: 'cannot be read',
    tooltip: problem,
    iconPath: new vscode.ThemeIcon('warning', new vscode.ThemeColor('list.errorForeground')),
    collapsibleState: Collapsed,
  };
}

export function olderItem({ listings }: OlderNode): Look {
  const description = plural(listings.length, 'experiment');
  return {
    label: 'Older',
    description,
    iconPath: new vscode.ThemeIcon('archive'),
    collapsibleState: Collapsed,
  };
}

export function noticeItem({ text }: NoticeNode): Look {
  const iconPath = new vscode.ThemeIcon('info', new vscode.ThemeColor('list.warningForeground'));
  const command = { title: 'Refresh', command: 'trellis.refreshExperiments' };
  return { label: text.replace(/\s+/g, ' '), tooltip: text, iconPath, command };
}

export function programItem({ program }: ProgramNode, status: ExperimentStatus): Look {
  const runs = tally(status, runsOfProgram(status, program));
  const info = status.info.programs[program];
  return {
    ...groupItem('program', runs, status),
    label: info?.name,
    tooltip:
      info &&
      lines(
        [info.binary, ...info.arguments].join(' '),
        describeCounts(runs.counts),
        `Limits: ${describeLimits(info.limits)}`,
      ),
  };
}

export function pageItem({ kind, runs }: GroupNode, status: ExperimentStatus): Look {
  const label =
    kind === 'failures'
      ? 'Failures'
      : `Runs ${firstAttempt(status, runs[0])}–${firstAttempt(status, runs.at(-1))}`;
  return { ...groupItem('page', tally(status, runs), status), label };
}

export function runItem(node: RunNode, run: RunStatus, status: ExperimentStatus, elapsed?: string): Look {
  const started = hasStarted(run);
  const isCurrent = run.replacedBy === null;
  const failedByLabel = run.state === 'succeeded' && isFailure(run, status.info);
  const item = { experiment: node.experiment, program: node.program, run: run.id };
  const first = firstAttempt(status, run.id);
  const label = `${first === run.id ? '' : `${first} → `}${run.id}: ${nameOf(run, status, true)}`;
  return {
    label,
    description: outcomeOf(run, elapsed),
    iconPath: iconOf(failedByLabel ? 'failed' : run.state, status),
    accessibilityInformation: { label: `Run ${label}, ${run.state}` },
    collapsibleState: isCurrent && run.rerunOf !== null ? Collapsed : None,
    contextValue: contextOf('run', status.info, {
      started,
      submitted: run.slurmId !== null,
      unscheduled: run.state === 'unscheduled',
      unfinished: !isFinished(run.state),
      finished: isFinished(run.state) && isCurrent,
    }),
    command: {
      title: 'Open',
      command: `trellis.${started ? (hasFailed(run) ? 'openRunFailure' : 'openRunOutput') : 'showRunDetails'}`,
      arguments: [item],
    },
  };
}

/** `lastLine` is what a run that failed said last. */
export function runTooltip(run: RunStatus, status: ExperimentStatus, lastLine?: string): string {
  const { info } = status;
  const time = run.metrics ? ` after ${describeSeconds(run.metrics.wallSeconds)}` : '';
  return lines(
    lastLine ?? null,
    `Run ${run.id} on ${nameOf(run, status)}: ${run.state}${time}`,
    run.reason,
    commandLineOf(run, info, quoteCommand),
    run.rerunOf === null ? null : `A rerun of run ${run.rerunOf}`,
    info.revision > 1 ? `Revision ${run.revision}` : null,
    run.slurmId === null ? null : `Slurm job ${run.slurmId}`,
    run.afterscript,
    run.afterscriptError,
  );
}

/** Whether a run may have written something. */
function hasStarted({ state, metrics }: RunStatus): boolean {
  return metrics !== null || !['unscheduled', 'pending', 'skipped'].includes(state);
}

function outcomeOf(run: RunStatus, elapsed: string | undefined): string {
  const failure = run.signal ?? (run.exitCode ? `exit ${run.exitCode}` : null);
  const state = run.state === 'failed' ? (failure ?? run.state) : run.state;
  const parts = [
    run.replacedBy === null ? null : 'earlier attempt',
    run.state === 'succeeded' ? null : state,
    run.metrics ? describeSeconds(run.metrics.wallSeconds) : elapsed,
    run.outdated ? 'outdated' : null,
    run.label,
    run.afterscriptError === null ? null : 'afterscript failed',
    run.state === 'failed' && failure !== null ? null : run.reason,
  ];
  return parts.filter(Boolean).join(' · ');
}

function groupItem(kind: string, runs: Tally, status: ExperimentStatus): Look {
  return {
    description: summarise(runs),
    iconPath: iconOf(leadingState(runs), status),
    collapsibleState: Collapsed,
    contextValue: contextOf(kind, status.info, wordsOf(runs.counts)),
  };
}

function wordsOf(counts: StateCounts): Record<string, boolean> {
  const finished = countOf(counts, isFinished);
  return {
    unscheduled: counts.unscheduled > 0,
    unfinished: finished < countOf(counts),
    finished: finished > 0,
  };
}

/** The words by which manifest.ts chooses a row's menu. */
function contextOf(kind: string, { host }: ExperimentInfo, words: Record<string, boolean>): string {
  const all = Object.entries({ ...words, remote: host !== null });
  return [kind, ...all.filter(([, applies]) => applies).map(([word]) => word)].join(' ');
}

/** Pages are named by the plan's ids, which stay in order whatever is rerun. */
function firstAttempt(status: ExperimentStatus, id = 0): number {
  return earlierAttempts(status, id).at(-1) ?? id;
}

function lines(...parts: (string | null)[]): string {
  const shorten = (part: string) =>
    part.length > TOOLTIP_LINE_LENGTH ? `${part.slice(0, TOOLTIP_LINE_LENGTH)}…` : part;
  return parts.flatMap((part) => (part ? shorten(part) : [])).join('\n');
}
