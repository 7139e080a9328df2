import * as vscode from 'vscode';
import { z } from 'zod';
import type { PageLifecycle, Tagged } from '../../core/pages/messages';
import { reportError } from '../commands';
import { log } from '../log';
import { pageHtml } from './html';

export interface PageOptions<FromPage> {
  /** The page's folder under webview/. */
  readonly name: string;
  /** Messages that do not fit are logged and dropped. */
  readonly schema: z.ZodType<FromPage>;
  /** The page is blank and listening: send it everything. Called again whenever the editor rebuilds it. */
  readonly onLoad: () => unknown;
  /** What this throws or rejects with is shown to the user. */
  readonly onMessage: (message: FromPage) => unknown;
}

const lifecycleSchema: z.ZodType<PageLifecycle> = z.discriminatedUnion('type', [
  z.object({ type: z.literal('loaded') }),
  z.object({ type: z.literal('crashed'), message: z.string() }),
]);

/** Fills a new or a restored panel with one of our pages, and carries typed messages both ways. */
export class Page<ToPage extends Tagged, FromPage extends Tagged> {
  private loaded = false;
  private readonly owned: vscode.Disposable[] = [];

  constructor(
    context: vscode.ExtensionContext,
    readonly panel: vscode.WebviewPanel,
    private readonly options: PageOptions<FromPage>,
  ) {
    const { webview } = panel;
    const folder = vscode.Uri.joinPath(context.extensionUri, 'dist', 'webview');
    const source = (file: string) => webview.asWebviewUri(vscode.Uri.joinPath(folder, file)).toString();
    this.own(
      webview.onDidReceiveMessage((message: unknown) => this.receive(message).catch(reportError)),
      panel.onDidChangeViewState(() => {
        if (!panel.visible && !panel.options.retainContextWhenHidden) this.loaded = false;
      }),
      panel.onDidDispose(() => {
        this.loaded = false;
        for (const disposable of this.owned.splice(0)) disposable.dispose();
      }),
    );
    panel.iconPath = vscode.Uri.joinPath(context.extensionUri, 'media', 'icon.png');
    webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [folder] };
    webview.html = pageHtml({
      origin: webview.cspSource,
      script: source(`${options.name}.js`),
      stylesheet: source(`${options.name}.css`),
    });
  }

  /** Whether the page would hear a message now. */
  get listening(): boolean {
    return this.loaded;
  }

  /**
   * Drops the message unless the page is listening; `onLoad` makes up for it. Messages travel as JSON, except
   * that typed arrays arrive as they are and cost next to nothing.
   */
  post(message: ToPage): void {
    if (this.loaded) void this.panel.webview.postMessage(message);
  }

  /** Ends these when the panel closes. */
  own(...disposables: vscode.Disposable[]): void {
    this.owned.push(...disposables);
  }

  private async receive(message: unknown): Promise<void> {
    const { name, schema, onLoad, onMessage } = this.options;
    const lifecycle = lifecycleSchema.safeParse(message).data;
    if (lifecycle?.type === 'crashed') {
      log().error(`The ${name} page failed: ${lifecycle.message}`);
      return;
    }
    if (lifecycle?.type === 'loaded') {
      this.loaded = true;
      await onLoad();
      return;
    }
    const parsed = schema.safeParse(message);
    if (parsed.success) await onMessage(parsed.data);
    else log().warn(`Ignoring a message from the ${name} page: ${z.prettifyError(parsed.error)}`);
  }
}
