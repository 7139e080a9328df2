import * as vscode from 'vscode';
import { CancelledError } from '../../core/errors';
import { describeOthers, type Prompts } from '../../core/hosts/ssh/login';
import { withoutLinks } from '../commands';
import { log } from '../log';
import { notificationTurn } from '../notification-turns';

/** A long banner would push the question off the screen; its end is what leads up to the question. */
const MAX_INSTRUCTION_CHARACTERS = 500;

interface Notice {
  text: string;
  draw?: () => void;
}

/** All that a login says goes in one notification. */
const notices = new WeakMap<object, Notice>();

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

  async trust(key) {
    const { host, type, fingerprint } = key;
    const detail = `${type}\n${fingerprint}\n\nGo on only if this is the fingerprint that the administrators publish. It will be remembered. ${describeOthers(key)}`;
    const question = `The host key of ${host} is not known yet.`;
    return (await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Trust')) !== undefined;
  },

  tell(host, text, login) {
    log().info(`${host} says: ${text}`);
    const earlier = notices.get(login);
    const notice = earlier ?? { text: '' };
    notices.set(login, notice);
    notice.text = `${notice.text} ${text}`.slice(-MAX_INSTRUCTION_CHARACTERS);
    if (earlier) earlier.draw?.();
    else void showUntilOver(host, notice, login);
  },
};

/** Unlike a message, this stays in sight for as long as a code in it is needed, also after a click on a link. */
async function showUntilOver(
  host: string,
  notice: Notice,
  login: Parameters<Prompts['tell']>[2],
): Promise<void> {
  await notificationTurn();
  const options = { location: vscode.ProgressLocation.Notification, cancellable: true };
  await vscode.window.withProgress(options, (progress, token) => {
    token.onCancellationRequested(() => login.abort(new CancelledError()));
    notice.draw = () => progress.report({ message: withWebLinks(`${host}:${notice.text}`) });
    notice.draw();
    return login.ended;
  });
}

/** Each link shows the address that it opens. */
function withWebLinks(text: string): string {
  return withoutLinks(text).replace(/https:\/\/[^\s"'<>()[\]]*[\w/=]/g, '[$&]($&)');
}
