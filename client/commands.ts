import * as vscode from 'vscode';
import { isCancellation, messageOf, UserError } from '../core/errors';
import type { Task } from '../core/task';
import { log } from './log';
import { notificationTurn } from './notification-turns';

/** Work that is over sooner shows no progress. */
const PROGRESS_DELAY_MS = 300;
const SHOW = {
  info: 'showInformationMessage',
  warning: 'showWarningMessage',
  error: 'showErrorMessage',
} as const;

export type Severity = keyof typeof SHOW;

class UntrustedError extends UserError {}

/** Registers a command whose failures reach the user through {@link reportError}. */
export function registerCommand(
  context: vscode.ExtensionContext,
  id: string,
  handler: (...args: unknown[]) => unknown,
): void {
  const guarded = async (...args: unknown[]) => {
    try {
      return await handler(...args);
    } catch (error) {
      reportError(error);
      return undefined;
    }
  };
  context.subscriptions.push(vscode.commands.registerCommand(id, guarded));
}

/** Says nothing of a cancellation, shows a user's error as it is, and points to the log for our own bugs. */
export function reportError(error: unknown): void {
  if (isCancellation(error)) return;
  const expected = error instanceof UserError;
  log().error(!expected && error instanceof Error ? error : messageOf(error));
  const message = expected ? error.message : `Trellis met an unexpected error: ${messageOf(error)}`;
  void showNotice('error', message, error instanceof UntrustedError ? 'Manage Trust' : 'Show Log').then(
    (choice) => {
      if (choice === 'Show Log') log().show();
      else if (choice) void vscode.commands.executeCommand('workbench.trust.manage');
    },
  );
}

/** The one way to show a notification, so that VS Code hides none. Resolves to the button that is pressed. */
export async function showNotice<T extends string>(
  severity: Severity,
  message: string,
  ...buttons: T[]
): Promise<T | undefined> {
  await notificationTurn();
  return vscode.window[SHOW[severity]](withoutLinks(message), ...buttons);
}

/** Notifications turn `[text](command:…)` into a link that runs the command; users' text must stay text. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', ']\u200b(');
}

/** Call before anything that runs, fetches or connects. */
export function requireTrust(): void {
  if (vscode.workspace.isTrusted) return;
  throw new UntrustedError('Trellis runs nothing in an untrusted workspace.', 'Trust this one to go on.');
}

/** Runs `work` under a progress notification with a Cancel button. */
export async function withProgress<T>(
  title: string,
  work: (task: Required<Omit<Task, 'isPatient'>>) => Promise<T>,
): Promise<T> {
  const stop = new AbortController();
  let latest: { message?: string; fraction?: number } = {};
  let draw: (() => void) | undefined;
  let isOver = false;
  const result = work({
    signal: stop.signal,
    report(message, fraction) {
      latest = { message: withoutLinks(message), fraction: fraction ?? latest.fraction };
      draw?.();
    },
  });
  const show = async () => {
    if (!(await notificationTurn(() => !isOver))) return;
    const options = {
      location: vscode.ProgressLocation.Notification,
      title: withoutLinks(title),
      cancellable: true,
    };
    await vscode.window.withProgress(options, (progress, token) => {
      token.onCancellationRequested(() => stop.abort());
      let shown = 0;
      draw = () => {
        const { message, fraction } = latest;
        progress.report({
          message,
          increment: fraction === undefined ? undefined : (fraction - shown) * 100,
        });
        shown = fraction ?? shown;
      };
      draw();
      return result.catch(() => undefined);
    });
  };
  const timer = setTimeout(() => void show(), PROGRESS_DELAY_MS);
  try {
    return await result;
  } finally {
    isOver = true;
    clearTimeout(timer);
  }
}
