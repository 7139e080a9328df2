import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';
import { globSync } from 'tinyglobby';
import type { Cluster } from '../cluster/cluster';
import { freePort } from '../processes';
import { ROOT } from '../project';
import { findProgram } from '../requirements';
import { serve } from './server';
import { Workbench } from './workbench';

export interface EditorOptions {
  readonly folder: string;
  readonly extensionsFolder: string;
  /** Gives the extension this cluster's Slurm, and its SSH config as ~/.ssh/config. */
  readonly cluster?: Cluster;
  /** User settings. */
  readonly settings?: Readonly<Record<string, unknown>>;
  /** False opens the folder in Restricted Mode. */
  readonly trusted?: boolean;
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly viewport?: { readonly width: number; readonly height: number };
}

const THEMES = {
  dark: { name: 'Default Dark Modern', cssClass: 'vs-dark' },
  light: { name: 'Default Light Modern', cssClass: 'vs' },
  'high-contrast': { name: 'Default High Contrast', cssClass: 'hc-black' },
};

const QUIET_SETTINGS = {
  'workbench.colorTheme': THEMES.dark.name,
  'workbench.startupEditor': 'none',
  'workbench.reduceMotion': 'on',
  'workbench.tips.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'window.commandCenter': true,
  'security.workspace.trust.startupPrompt': 'never',
  'telemetry.telemetryLevel': 'off',
  'files.autoSave': 'off',
  'editor.minimap.enabled': false,
  'editor.cursorBlinking': 'solid',
  'extensions.ignoreRecommendations': true,
  'remote.autoForwardPorts': false,
  'chat.commandCenter.enabled': false,
  'git.enabled': false,
};

const RESULTS = join(ROOT, 'test-results');

/** Real VS Code with the packaged extension: code-server, seen through Chromium. */
export class Editor extends Workbench {
  private readonly profile = mkdtempSync(join(tmpdir(), 'trellis-editor-'));
  /** The editor's own, empty home folder. */
  readonly home = join(this.profile, 'home');
  private settings: Record<string, unknown> = QUIET_SETTINGS;
  private port = 0;
  private browser?: Browser;
  private window?: Page;
  private stopServer?: () => Promise<void>;

  constructor(private readonly options: EditorOptions) {
    super();
    mkdirSync(join(this.home, '.ssh'), { recursive: true });
    if (options.cluster) copyFileSync(options.cluster.sshConfig, join(this.home, '.ssh/config'));
    this.setSettings(options.settings ?? {});
  }

  get page(): Page {
    if (!this.window) throw new Error('The editor has not started.');
    return this.window;
  }

  async start(): Promise<void> {
    this.port = await freePort();
    this.browser = await chromium.launch({
      executablePath: findProgram('chromium'),
      args: ['--disable-gpu'],
    });
    this.window = await this.browser.newPage({
      viewport: this.options.viewport ?? { width: 1400, height: 900 },
    });
    this.window.setDefaultTimeout(45_000);
    await this.open();
  }

  /** Closes the window and ends its extension host, runs `meanwhile`, and opens the folder again. */
  async reopen(meanwhile?: () => unknown): Promise<void> {
    await this.page.goto('about:blank');
    await this.stopServer?.();
    this.stopServer = undefined;
    await meanwhile?.();
    await this.open();
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    await this.stopServer?.();
    await rm(this.profile, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Adds to the user's settings. An open window notices a moment later. */
  setSettings(settings: Readonly<Record<string, unknown>>): void {
    this.settings = { ...this.settings, ...settings };
    // A remote window reads settings of machine scope from the second file only.
    for (const scope of ['User', 'Machine']) {
      mkdirSync(join(this.profile, 'data', scope), { recursive: true });
      writeFileSync(join(this.profile, 'data', scope, 'settings.json'), JSON.stringify(this.settings));
    }
  }

  async setTheme(theme: keyof typeof THEMES): Promise<void> {
    this.setSettings({ 'workbench.colorTheme': THEMES[theme].name });
    await this.page.locator(`.monaco-workbench.${THEMES[theme].cssClass}`).waitFor();
  }

  /** Saves test-results/NAME.png, or NAME.png when that is absolute, and returns the path. */
  async screenshot(name: string): Promise<string> {
    const path = resolve(RESULTS, `${name}.png`);
    await this.page.screenshot({ path });
    return path;
  }

  /** The text of this session's log files of a name: by default the Trellis log channel. */
  log(name = 'Trellis.log'): string {
    const files = globSync(`data/logs/**/${name}`, { cwd: this.profile, absolute: true }).sort();
    return files.map((file) => readFileSync(file, 'utf8')).join('');
  }

  async saveEvidence(testName: string): Promise<void> {
    const screenshot = await this.screenshot(join(testName.replace(/\W+/g, '-').slice(0, 80), 'window'));
    for (const path of ['data/logs', 'server.log'].map((name) => join(this.profile, name))) {
      if (existsSync(path)) cpSync(path, join(dirname(screenshot), basename(path)), { recursive: true });
    }
    console.error(`The window and its logs: ${screenshot}`);
  }

  /** code-server itself, very rarely, fails to come up. That is told, and it gets one more try. */
  private async open(): Promise<void> {
    await this.load().catch(async (error: unknown) => {
      console.error(
        'Starting the editor again.',
        error,
        readFileSync(join(this.profile, 'server.log'), 'utf8'),
      );
      await this.stopServer?.();
      await this.load();
    });
    await this.page
      .locator('.activitybar')
      .getByRole('tab', { name: /^Trellis/ })
      .waitFor({ timeout: 120_000 });
  }

  private async load(): Promise<void> {
    const { folder, extensionsFolder, cluster, trusted = true } = this.options;
    const env = { HOME: this.home, ...cluster?.env, ...this.options.env };
    this.stopServer = await serve({ profile: this.profile, extensionsFolder, port: this.port, trusted, env });
    await this.page.goto(`http://127.0.0.1:${this.port}/?folder=${encodeURIComponent(folder)}`);
    await this.page.locator('.activitybar').waitFor();
  }
}
