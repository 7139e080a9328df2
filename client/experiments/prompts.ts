// Questions that throw a CancelledError when dismissed, so that a command reads as its happy path.
import * as vscode from 'vscode';
import { CancelledError } from '../../core/errors';
import { reportError, showNotice, type Severity } from '../commands';

export function answered<T>(answer: T | undefined): T {
  if (answer === undefined) throw new CancelledError();
  return answer;
}

export async function pick<T extends vscode.QuickPickItem>(
  items: readonly T[],
  options: vscode.QuickPickOptions,
): Promise<T> {
  return answered(
    await vscode.window.showQuickPick(items, { matchOnDescription: true, ...options, canPickMany: false }),
  );
}

export async function input(options: vscode.InputBoxOptions): Promise<string> {
  return answered(await vscode.window.showInputBox({ ignoreFocusOut: true, ...options })).trim();
}

/** A modal question. Returns the button that was pressed. */
export async function confirm<T extends string>(
  question: string,
  detail: string,
  ...buttons: T[]
): Promise<T> {
  // The usual "Cancel" would be ambiguous in a question about cancelling.
  const items = [...buttons.map((title) => ({ title })), { title: 'Go Back', isCloseAffordance: true }];
  const pressed = await vscode.window.showWarningMessage(question, { modal: true, detail }, ...items);
  return answered(buttons.find((title) => title === pressed?.title));
}

/** Shows a notification with a button for each action, and does not wait for it. */
export function notify(
  severity: Severity,
  message: string,
  actions: Readonly<Record<string, () => unknown>> = {},
): void {
  showNotice(severity, message, ...Object.keys(actions))
    .then((title) => (title === undefined ? undefined : actions[title]?.()))
    .catch(reportError);
}
