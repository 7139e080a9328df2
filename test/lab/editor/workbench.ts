import type { FrameLocator, Locator, Page } from 'playwright-core';
import { waitFor } from '../processes';

/** A string matches a part of the text, in any case. */
export type Text = string | RegExp;

/** What a user can see and do in a VS Code window. Locators are lazy: use `waitFor()`, `click()` and so on. */
export abstract class Workbench {
  abstract get page(): Page;

  /** Runs a command by its title in the palette, such as `Trellis: Run Experiment Locally`. */
  async command(title: string): Promise<void> {
    const row = this.quickPickRows().filter({ has: this.page.getByText(title, { exact: true }) });
    await this.search(`>${title}`, row.first());
  }

  /** Chooses from Slurm Actions, which has what the palette leaves out. */
  async slurmAction(title: string): Promise<void> {
    await this.command('Trellis: Slurm Actions…');
    await this.quickInput().getByPlaceholder('Choose an action').fill(title);
    await this.quickPickRows()
      .filter({ has: this.page.getByText(title, { exact: true }) })
      .first()
      .click();
  }

  /** The titles that the palette offers for a search. */
  async commands(search: string): Promise<string[]> {
    await this.openQuickInput(`>${search}`);
    await this.quickPickRows().first().waitFor();
    const titles = await this.quickPickRows().locator('.label-name').allInnerTexts();
    await this.page.keyboard.press('Escape');
    return titles;
  }

  /** Opens a file of the workspace by its relative path. */
  async openFile(path: string): Promise<void> {
    const name = path.split('/').at(-1) ?? path;
    await this.search(path, this.quickPickRows().filter({ hasText: name }).first());
    await this.activeTab().filter({ hasText: name }).waitFor();
    await this.textEditor().locator('.view-line').first().waitFor();
  }

  /** The open quick pick or input box. */
  quickInput(): Locator {
    return this.page.locator('.quick-input-widget:visible');
  }

  quickPickRows(): Locator {
    return this.quickInput().locator('.quick-input-list .monaco-list-row');
  }

  async pick(item: Text): Promise<void> {
    await this.quickPickRows().filter({ hasText: item }).first().click();
  }

  /** Waits for the input box whose title, prompt or placeholder has `prompt`, and answers it. */
  async answer(prompt: Text, value: string): Promise<void> {
    const box = this.quickInput();
    const input = box.locator('.quick-input-box input');
    await box
      .filter({ hasText: prompt })
      .or(box.filter({ has: this.page.getByPlaceholder(prompt) }))
      .waitFor();
    await input.fill(value);
    await input.press('Enter');
  }

  /** Shows the Trellis side bar. */
  async openSidebar(): Promise<void> {
    const tab = this.page.locator('.activitybar').getByRole('tab', { name: /^Trellis/ });
    if ((await tab.getAttribute('aria-selected')) !== 'true') await tab.click();
  }

  /** A view of the side bar by its title, such as `Experiments`. */
  view(title: string): Locator {
    const header = this.page.locator('.pane-header .title', { hasText: new RegExp(`^${title}$`, 'i') });
    return this.page.locator('.part.sidebar .pane').filter({ has: header });
  }

  /** A view's rows whose label and description have `text`. Only rows on the screen exist. */
  treeItems(view: string, text?: Text): Locator {
    return this.view(view).getByRole('treeitem').filter({ hasText: text });
  }

  treeItem(view: string, text: Text): Locator {
    return this.treeItems(view, text).first();
  }

  async expand(item: Locator, expanded = true): Promise<void> {
    if ((await item.getAttribute('aria-expanded')) === String(expanded)) return;
    await item.locator('.monaco-tl-twistie').click();
  }

  /** Right-clicks `target` and chooses an entry, through submenus if several are given. */
  async contextMenu(target: Locator, ...entries: Text[]): Promise<void> {
    await target.click({ button: 'right' });
    for (const entry of entries) {
      // A fresh menu ignores clicks for a moment, but not keys.
      await this.menuEntries().filter({ hasText: entry }).last().hover();
      await this.page.keyboard.press('Enter');
    }
  }

  async contextMenuEntries(target: Locator): Promise<string[]> {
    await target.click({ button: 'right' });
    await this.menuEntries().first().waitFor();
    const entries = await this.menuEntries().allInnerTexts();
    await this.page.keyboard.press('Escape');
    return entries;
  }

  notification(text: Text): Locator {
    return this.page.locator('.notification-list-item:visible').filter({ hasText: text }).first();
  }

  async answerNotification(text: Text, button: string): Promise<void> {
    await this.notification(text).getByRole('button', { name: button, exact: true }).click();
  }

  /** At most three notifications show at once, so clear old ones before waiting for another. */
  clearNotifications(): Promise<void> {
    return this.command('Notifications: Clear All Notifications');
  }

  dialog(text?: Text): Locator {
    return this.page.locator('.monaco-dialog-box').filter({ hasText: text });
  }

  /** Presses a button of the modal dialog that has `text`, and returns all that the dialog said. */
  async answerDialog(text: Text, button: string): Promise<string> {
    const said = await this.dialog(text).locator('.dialog-message-container').innerText();
    await this.dialog(text).getByRole('button', { name: button, exact: true }).click();
    return said;
  }

  /** The page inside the visible webview. */
  webview(): FrameLocator {
    return this.page.locator('iframe.webview:visible').last().contentFrame().frameLocator('#active-frame');
  }

  activeTab(): Locator {
    return this.page.locator('.editor-group-container.active .tab.active');
  }

  textEditor(): Locator {
    return this.page.locator('.editor-group-container.active .editor-instance > .monaco-editor');
  }

  /** The lines of the active editor that are on the screen. */
  editorText(): Promise<string> {
    return this.textEditor()
      .locator('.view-lines > .view-line')
      .evaluateAll((lines) =>
        lines
          .sort((a, b) => parseFloat(a.style.top) - parseFloat(b.style.top))
          .map((line) => (line.textContent ?? '').replaceAll('\u00a0', ' '))
          .join('\n'),
      );
  }

  /** Puts the cursor in the active editor; both numbers start at 1. */
  async goTo(line: number, column = 1): Promise<void> {
    await this.search(`:${line}:${column}`, this.quickPickRows().filter({ hasText: `line ${line}` }));
  }

  codeLens(text: Text): Locator {
    return this.textEditor().locator('.codelens-decoration a').filter({ hasText: text }).first();
  }

  squiggles(severity: 'error' | 'warning' | 'info' = 'error'): Locator {
    return this.textEditor().locator(`.squiggly-${severity}`);
  }

  /** Shows the Problems panel and gives its rows. */
  async problems(): Promise<Locator> {
    await this.command('Problems: Focus on Problems View');
    return this.page.locator('.markers-panel .monaco-list-row');
  }

  statusBar(): Locator {
    return this.page.locator('.part.statusbar');
  }

  private menuEntries(): Locator {
    return this.page.locator('.monaco-menu .action-menu-item .action-label');
  }

  /** Searches again until the row appears, since a list does not show what arrives after it opened. */
  private async search(query: string, row: Locator): Promise<void> {
    await waitFor(`"${query}" in the quick input`, async () => {
      await this.openQuickInput(query);
      await row.waitFor({ timeout: 3000 });
      return true;
    });
    await row.click();
  }

  private async openQuickInput(query: string): Promise<void> {
    // The command centre works wherever the focus is, even in a webview that keeps keys to itself.
    if (await this.quickInput().isVisible()) await this.page.keyboard.press('Escape');
    await this.page.locator('.command-center-quick-pick').click();
    await this.quickInput().locator('.quick-input-box input').fill(query, { timeout: 5000 });
  }
}
