// A real LSP connection to the server, for tests and benchmarks.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { TextDocument } from 'vscode-languageserver-textdocument';
import * as lsp from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import type { Language } from '../../../server/language';
import { LANGUAGES } from '../../../server/languages';
import { serve } from '../../../server/lsp/server';

export interface EditorOptions {
  /** The `trellis` section of the settings, such as `{ slurm: { version: '22.05' } }`. */
  readonly settings?: object;
  readonly debounceMs?: number;
  readonly capabilities?: lsp.ClientCapabilities;
  /** Served from this process. */
  readonly languages?: readonly Language[];
  /** The path of a built `cli.js`, to talk to `lsp --stdio` in a process of its own instead. */
  readonly cli?: string;
  /** Another language server, to compare with. */
  readonly command?: {
    readonly program: string;
    readonly args: readonly string[];
    readonly cwd?: string;
    readonly isQuiet?: boolean;
  };
}

const FULL_CAPABILITIES: lsp.ClientCapabilities = {
  workspace: { configuration: true },
  textDocument: {
    completion: { completionItem: { snippetSupport: true } },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
  },
};

export async function openEditor(options: EditorOptions = {}): Promise<TestEditor> {
  const { capabilities = FULL_CAPABILITIES, debounceMs = 0, settings = {} } = options;
  const command = options.cli
    ? { program: process.execPath, args: [options.cli, 'lsp', '--stdio'] }
    : options.command;
  const { connection, stop } = command ? inChild(command) : inProcess(options.languages ?? LANGUAGES);
  const editor = new TestEditor(connection, stop, settings);
  connection.listen();
  await connection.sendRequest(lsp.InitializeRequest.type, {
    processId: null,
    rootUri: null,
    capabilities,
    initializationOptions: { debounceMs, ...(!capabilities.workspace?.configuration && settings) },
  });
  await connection.sendNotification(lsp.InitializedNotification.type, {});
  return editor;
}

export function uriOf(path: string): string {
  return URI.file(path).toString();
}

/** Plays the editor. Files are named by absolute path, and need not exist on disk. */
export class TestEditor {
  /** What the server has logged. */
  readonly log: string[] = [];
  /** Every set of diagnostics published so far. */
  readonly published: lsp.PublishDiagnosticsParams[] = [];
  private readonly buffers = new Map<string, TextDocument>();
  private readonly listeners = new Set<(params: lsp.PublishDiagnosticsParams) => void>();

  constructor(
    readonly connection: lsp.ProtocolConnection,
    private readonly stop: () => Promise<void>,
    private settings: object,
  ) {
    connection.onRequest(lsp.ConfigurationRequest.type, ({ items }) => items.map(() => this.settings));
    connection.onNotification(lsp.LogMessageNotification.type, ({ message }) => void this.log.push(message));
    connection.onNotification(lsp.PublishDiagnosticsNotification.type, (params) => {
      this.published.push(params);
      for (const listener of this.listeners) listener(params);
    });
  }

  /** Opens a file and gives its diagnostics. Without a language id the server goes by the path. */
  open(path: string, text: string, languageId = 'plaintext'): Promise<lsp.Diagnostic[]> {
    const diagnostics = this.nextDiagnostics(path);
    void this.openSilently(path, text, languageId);
    return diagnostics;
  }

  /** Opens a file for which no diagnostics are expected. */
  openSilently(path: string, text: string, languageId = 'plaintext'): Promise<void> {
    const textDocument = { uri: uriOf(path), languageId, version: 1, text };
    this.buffers.set(path, TextDocument.create(textDocument.uri, languageId, 1, text));
    return this.connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, { textDocument });
  }

  /** Replaces the whole text, or one range as typing does, and gives the diagnostics of the new version. */
  edit(path: string, text: string, range?: lsp.Range): Promise<lsp.Diagnostic[]> {
    const buffer = this.buffer(path);
    const contentChanges = [range ? { range, text } : { text }];
    const textDocument = { uri: buffer.uri, version: buffer.version + 1 };
    TextDocument.update(buffer, contentChanges, textDocument.version);
    const diagnostics = this.nextDiagnostics(path, textDocument.version);
    void this.connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
      textDocument,
      contentChanges,
    });
    return diagnostics;
  }

  close(path: string): Promise<void> {
    this.buffers.delete(path);
    return this.connection.sendNotification(lsp.DidCloseTextDocumentNotification.type, this.about(path));
  }

  configure(settings: object): Promise<void> {
    this.settings = settings;
    const params = { settings: { trellis: settings } };
    return this.connection.sendNotification(lsp.DidChangeConfigurationNotification.type, params);
  }

  /** The next diagnostics to arrive for a file. Call it before the action that causes them. */
  nextDiagnostics(path: string, version = 0): Promise<lsp.Diagnostic[]> {
    return new Promise((resolve) => {
      const listener = (params: lsp.PublishDiagnosticsParams) => {
        if (params.uri !== uriOf(path) || (params.version ?? 0) < version) return;
        this.listeners.delete(listener);
        resolve(params.diagnostics);
      };
      this.listeners.add(listener);
    });
  }

  /** The parameters of a request about a whole file. */
  about(path: string): { textDocument: lsp.TextDocumentIdentifier } {
    return { textDocument: { uri: uriOf(path) } };
  }

  /** The parameters of a request at an offset, or just after the first occurrence of a text. */
  at(path: string, where: number | string): lsp.TextDocumentPositionParams {
    const buffer = this.buffer(path);
    if (typeof where === 'string' && !buffer.getText().includes(where)) throw new Error(`No "${where}".`);
    const offset = typeof where === 'number' ? where : buffer.getText().indexOf(where) + where.length;
    return { ...this.about(path), position: buffer.positionAt(offset) };
  }

  async complete(path: string, where: number | string): Promise<lsp.CompletionItem[]> {
    const list = await this.connection.sendRequest(lsp.CompletionRequest.type, this.at(path, where));
    return Array.isArray(list) ? list : (list?.items ?? []);
  }

  async hover(path: string, where: number | string): Promise<string | undefined> {
    const hover = await this.connection.sendRequest(lsp.HoverRequest.type, this.at(path, where));
    return (hover?.contents as lsp.MarkupContent | undefined)?.value;
  }

  /** The quick fixes that mend a problem, without those that silence it. */
  async fixes(path: string, at: { range: lsp.Range }): Promise<lsp.CodeAction[]> {
    return (await this.actions(path, at)).filter(({ title }) => !title.startsWith('Ignore '));
  }

  async actions(path: string, { range }: { range: lsp.Range }): Promise<lsp.CodeAction[]> {
    const params = { ...this.about(path), range, context: { diagnostics: [] } };
    return ((await this.connection.sendRequest(lsp.CodeActionRequest.type, params)) ??
      []) as lsp.CodeAction[];
  }

  /** The text that a file would have after an edit. */
  textAfter(path: string, edit: lsp.WorkspaceEdit | null | undefined): string {
    return TextDocument.applyEdits(this.buffer(path), edit?.changes?.[uriOf(path)] ?? []);
  }

  async dispose(): Promise<void> {
    for (const path of [...this.buffers.keys()]) await this.close(path);
    await this.connection.sendRequest(lsp.ShutdownRequest.type);
    await this.stop();
    this.connection.dispose();
  }

  private buffer(path: string): TextDocument {
    const buffer = this.buffers.get(path);
    if (!buffer) throw new Error(`${path} is not open.`);
    return buffer;
  }
}

function inProcess(languages: readonly Language[]) {
  const [up, down] = [new PassThrough(), new PassThrough()];
  serve(lsp.createConnection(new lsp.StreamMessageReader(up), new lsp.StreamMessageWriter(down)), languages);
  return { connection: lsp.createProtocolConnection(down, up), stop: () => Promise.resolve() };
}

function inChild({ program, args, cwd, isQuiet }: NonNullable<EditorOptions['command']>) {
  const child = spawn(program, args, { cwd, stdio: ['pipe', 'pipe', isQuiet ? 'ignore' : 'inherit'] });
  const connection = lsp.createProtocolConnection(child.stdout, child.stdin);
  const stop = async () => {
    const exit = connection.sendNotification(lsp.ExitNotification.type).then(() => child.stdin.end());
    await Promise.all([once(child, 'exit'), exit]);
  };
  return { connection, stop };
}
