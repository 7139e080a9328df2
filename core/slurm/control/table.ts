import { CLUSTER_ACTIONS } from './cluster-actions';
import { CONTROLLER_ACTIONS } from './controller-actions';
import { JOB_ACTIONS } from './job-actions';
import type { Action, Entity, Field } from './model';
import { RARE_ACTIONS } from './rare-actions';

/** Those that have a command of their own in the editor, for the palette and the menus. */
export const COMMON_ACTIONS: readonly Action[] = [...JOB_ACTIONS, ...CLUSTER_ACTIONS, ...CONTROLLER_ACTIONS];

/** The source of Slurm Actions, the prompts, their validation and `trellis control`. */
export const ACTIONS: readonly Action[] = [...COMMON_ACTIONS, ...RARE_ACTIONS];

export const ENTITIES: readonly Entity[] = [...new Set(ACTIONS.map(({ entity }) => entity))];

export function actionsOn(entity: Entity, among = ACTIONS): Action[] {
  return among.filter((action) => action.entity === entity);
}

/** A name for the action that is unique in the table, such as `jobTimeLimit`. */
export function actionId({ entity, verb }: Pick<Action, 'entity' | 'verb'>): string {
  return `${entity}-${verb}`.replace(/[-_](\w)/g, (_, letter: string) => letter.toUpperCase());
}

/** Whether the action sets fields of something that exists, and so needs at least one of them. */
export function isUpdate(action: Action): boolean {
  return action.command.startsWith('scontrol update') && action.fields !== undefined;
}

/** The fields that the user is asked for one by one, before any other. */
export function askedFields(action: Action): Field[] {
  return (action.fields ?? []).filter(({ need }) => need === 'required' || (need && action.creates));
}
