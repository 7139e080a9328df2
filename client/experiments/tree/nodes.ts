// The rows of the Experiments view. Those that commands act on are ExperimentItems.
import { isFailure, type ExperimentStatus } from '../../../core/experiment/model';
import type { ExperimentItem } from '../api';
import type { Listing } from '../tracking/shelf';
import { earlierAttempts, pagesOf, runsOfProgram } from './paging';

export type TreeNode = ExperimentNode | OlderNode | NoticeNode | ProgramNode | GroupNode | RunNode;

interface Row {
  /** Unique and steady, so that the editor keeps the row open and selected while it changes. */
  readonly id: string;
}

interface ExperimentRow extends Row, ExperimentItem {
  readonly listing: Listing;
}

export interface ExperimentNode extends ExperimentRow {
  readonly kind: 'experiment';
}

export interface OlderNode extends Row {
  readonly kind: 'older';
  readonly listings: readonly Listing[];
}

export interface NoticeNode extends Row {
  readonly kind: 'notice';
  readonly text: string;
}

export interface ProgramNode extends ExperimentRow {
  readonly kind: 'program';
  readonly program: number;
}

/** A page of a long list of runs, or the failures gathered from it. */
export interface GroupNode extends ExperimentRow {
  readonly kind: 'page' | 'failures';
  readonly program: number;
  readonly runs: readonly number[];
}

export interface RunNode extends ExperimentRow {
  readonly kind: 'run';
  readonly program: number;
  readonly run: number;
}

type Parent = ExperimentNode | ProgramNode | GroupNode | RunNode;

/** `isOutageTold` when the status bar already says that the experiment's host is offline. */
export function childrenOf(node: Parent, status: ExperimentStatus, isOutageTold = false): TreeNode[] {
  switch (node.kind) {
    case 'experiment':
      return [
        ...noticesOf(status, isOutageTold).map((text, place) => noticeNode(node, text, place)),
        ...status.info.programs.map((_, program): ProgramNode => ({
          ...below(node, program),
          kind: 'program',
          program,
        })),
      ];
    case 'program':
      return childrenOfProgram(node, status);
    case 'run':
      return listRuns(node, earlierAttempts(status, node.run));
    default:
      return listRuns(node, node.runs);
  }
}

export function noticeNode(parent: Row, text: string, place = 0): NoticeNode {
  return { kind: 'notice', id: `${parent.id}/notice ${place}`, text };
}

function noticesOf({ stale, notices }: ExperimentStatus, isOutageTold: boolean): readonly string[] {
  return stale === null || isOutageTold ? notices : [`As last seen. ${stale}`, ...notices];
}

/** A few failures among many pages would be hard to find, so they are gathered too. */
function childrenOfProgram(node: ProgramNode, status: ExperimentStatus): TreeNode[] {
  const ids = runsOfProgram(status, node.program);
  const rows = listRuns(node, ids);
  if (rows[0]?.kind !== 'page') return rows;
  const runs = ids.filter((id) => status.runs[id] && isFailure(status.runs[id], status.info));
  if (runs.length === 0) return rows;
  return [{ ...below(node, 'failures'), kind: 'failures', program: node.program, runs }, ...rows];
}

function listRuns(parent: ProgramNode | GroupNode | RunNode, ids: readonly number[]): TreeNode[] {
  const { program } = parent;
  return (
    pagesOf(ids)?.map((runs, page): GroupNode => ({
      ...below(parent, `page ${page}`),
      kind: 'page',
      program,
      runs,
    })) ?? ids.map((run): RunNode => ({ ...below(parent, run), kind: 'run', program, run }))
  );
}

function below({ id, experiment, listing }: ExperimentRow, name: string | number): ExperimentRow {
  return { id: `${id}/${name}`, experiment, listing };
}
