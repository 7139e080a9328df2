import * as vscode from 'vscode';
import type { Secrets } from '../../core/hosts/ssh/login';
import { reportError, showNotice } from '../commands';

/** SecretStorage cannot list its keys, so their names are kept beside it. */
const SAVED_KEY = 'savedSecrets';
const DECLINED_KEY = 'declinedSecrets';

/** The passwords and passphrases that the user asked to have remembered, in VS Code's SecretStorage. */
export class SavedSecrets implements Secrets {
  constructor(private readonly context: vscode.ExtensionContext) {
    this.announce();
  }

  async get(id: string): Promise<string | undefined> {
    // Looking in the keychain can itself raise a prompt.
    return this.ids(SAVED_KEY).includes(id) ? this.context.secrets.get(id) : undefined;
  }

  offer(id: string, secret: string): void {
    if (!this.ids(DECLINED_KEY).includes(id)) this.ask(id, secret).catch(reportError);
  }

  async forget(id: string): Promise<void> {
    await this.context.secrets.delete(id);
    await this.setIds(
      SAVED_KEY,
      this.ids(SAVED_KEY).filter((saved) => saved !== id),
    );
  }

  async forgetAll(): Promise<void> {
    for (const id of this.ids(SAVED_KEY)) await this.forget(id);
    await this.setIds(DECLINED_KEY, []);
  }

  private async ask(id: string, secret: string): Promise<void> {
    const question = `Remember the ${id} in VS Code's secret storage?`;
    const choice = await showNotice('info', question, 'Remember', 'Never');
    if (choice === undefined) return;
    if (choice === 'Remember') await this.context.secrets.store(id, secret);
    const key = choice === 'Remember' ? SAVED_KEY : DECLINED_KEY;
    await this.setIds(key, [...new Set([...this.ids(key), id])]);
  }

  private ids(key: string): string[] {
    return this.context.globalState.get<string[]>(key, []);
  }

  private async setIds(key: string, ids: readonly string[]): Promise<void> {
    await this.context.globalState.update(key, ids);
    this.announce();
  }

  private announce(): void {
    const any = this.ids(SAVED_KEY).length + this.ids(DECLINED_KEY).length > 0;
    void vscode.commands.executeCommand('setContext', 'trellis.hasPasswords', any);
  }
}
