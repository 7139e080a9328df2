import * as vscode from 'vscode';

let channel: vscode.LogOutputChannel | undefined;

/** The Trellis log channel, created on first use. */
export function log(): vscode.LogOutputChannel {
  return (channel ??= vscode.window.createOutputChannel('Trellis', { log: true }));
}
