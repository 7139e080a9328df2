// Questions that are one of several: each shows its number, and has a button to go back.
import * as vscode from 'vscode';
import { CancelledError } from '../../../core/errors';

export interface Step {
  readonly title: string;
  /** Counted from 1. Absent for a question that stands alone. */
  readonly step?: number;
  readonly totalSteps?: number;
}

/** The user wants the question before. */
export class GoBack extends Error {}

/** `answer` gives undefined to keep the question open. */
export function askStep<T>(
  box: vscode.InputBox | vscode.QuickPick<vscode.QuickPickItem>,
  { title, step, totalSteps }: Step,
  answer: () => T | undefined,
): Promise<T> {
  const buttons = (step ?? 1) > 1 ? [vscode.QuickInputButtons.Back] : [];
  Object.assign(box, { title, step, totalSteps, buttons, ignoreFocusOut: true });
  return new Promise<T>((resolve, reject) => {
    box.onDidAccept(() => {
      const given = answer();
      if (given !== undefined) resolve(given);
    });
    box.onDidTriggerButton(() => reject(new GoBack()));
    box.onDidHide(() => reject(new CancelledError()));
    box.show();
  }).finally(() => box.dispose());
}

/** Some of `items`, ticked; or what was typed, if nothing was ticked after that. */
export function tickOrType(
  step: Step,
  placeholder: string,
  items: readonly vscode.QuickPickItem[],
): Promise<readonly string[]> {
  const box = Object.assign(vscode.window.createQuickPick(), { items, placeholder, canSelectMany: true });
  let tickedBefore = 0;
  box.onDidChangeValue(() => (tickedBefore = box.selectedItems.length));
  return askStep(box, step, () => {
    const ticked = box.selectedItems.map(({ label }) => label);
    const typed = box.value.trim();
    return typed !== '' && ticked.length === tickedBefore ? [...ticked, typed] : ticked;
  });
}
