import * as vscode from 'vscode';
import { CancelledError } from '../../core/errors';
import type { Prompts } from '../../core/hosts/ssh/login';
import { showNotice, withoutLinks } from '../commands';

/** A long banner would push the question off the screen; its end is what leads up to the question. */
const MAX_INSTRUCTION_CHARACTERS = 500;

export const editorPrompts: Prompts = {
  async ask({ host, text, instructions = '', echo = false }, signal) {
    const withdrawal = new vscode.CancellationTokenSource();
    const withdraw = () => withdrawal.cancel();
    signal.addEventListener('abort', withdraw);
    // An input box runs lines together, so the question itself goes in the field too.
    const lines = `${instructions.slice(-MAX_INSTRUCTION_CHARACTERS)}\n${text}`.trim().split(/\s*\n\s*/);
    const wording = { prompt: withoutLinks(lines.join(' · ')), placeHolder: lines.at(-1) };
    const options = { title: `Log in to ${host}`, ...wording, password: !echo, ignoreFocusOut: true };
    const answer = await vscode.window.showInputBox(options, withdrawal.token);
    signal.removeEventListener('abort', withdraw);
    withdrawal.dispose();
    if (answer === undefined) throw new CancelledError();
    return answer;
  },

  async trust({ host, type, fingerprint }) {
    const detail = `${type}\n${fingerprint}\n\nGo on only if this is the fingerprint that the administrators publish. It will be added to your known_hosts.`;
    const question = `The host key of ${host} is not known yet.`;
    return (await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Trust')) !== undefined;
  },

  tell(host, text) {
    void showNotice('info', `${host}: ${text}`);
  },
};
