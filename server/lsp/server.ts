import * as lsp from 'vscode-languageserver';
import { CLUSTER_CHANGED, type ClusterContext } from '../../core/language/messages';
import { version } from '../../package.json';
import type { Language } from '../language';
import { Diagnostics } from './diagnostics';
import { FEATURE_CAPABILITIES, serveFeatures } from './features';
import { OpenFiles, pathOf } from './open-files';
import { QUICK_FIX_CAPABILITIES, serveQuickFixes } from './quick-fixes';
import { Session } from './session';
import { serveSlurmRequests } from './slurm-requests';

const CAPABILITIES: lsp.ServerCapabilities = {
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
  ...FEATURE_CAPABILITIES,
  ...QUICK_FIX_CAPABILITIES,
};

/** Serves the languages to the editor at the other end of `connection`. */
export function serve(connection: lsp.Connection, languages: readonly Language[]): void {
  const files = new OpenFiles();
  connection.onInitialize((params) => {
    const recheck = (uri: string) => {
      diagnostics.schedule(uri);
      refreshAnnotations();
    };
    const session = new Session(connection, params, files, languages, recheck);
    const diagnostics = new Diagnostics(session);
    const refreshAnnotations = annotationRefresher(session);
    followDocuments(session, diagnostics, recheck);
    const recheckAll = () => files.buffers.keys().forEach(recheck);
    followSettings(session, recheckAll);
    serveFeatures(session);
    serveQuickFixes(session, diagnostics);
    serveSlurmRequests(session, recheckAll);
    const documentFormattingProvider = !params.capabilities.textDocument?.formatting?.dynamicRegistration;
    connection.onInitialized(() => register(session, languages));
    return {
      capabilities: { ...CAPABILITIES, documentFormattingProvider },
      serverInfo: { name: 'trellis', version },
    };
  });
  files.buffers.listen(connection);
  connection.listen();
}

function register(
  { connection: { client }, capabilities, logFault }: Session,
  languages: readonly Language[],
): void {
  if (capabilities.workspace?.didChangeConfiguration?.dynamicRegistration)
    client.register(lsp.DidChangeConfigurationNotification.type, { section: 'trellis' }).catch(logFault);
  // Told which languages we format, an editor leaves TOML and shell scripts to their own formatters.
  const documentSelector = languages.filter((each) => 'format' in each).map(({ id }) => ({ language: id }));
  if (capabilities.textDocument?.formatting?.dynamicRegistration)
    client.register(lsp.DocumentFormattingRequest.type, { documentSelector }).catch(logFault);
}

function followDocuments(session: Session, diagnostics: Diagnostics, recheck: (uri: string) => void): void {
  const { connection, files, dependencies, settings } = session;
  const recheckDependents = (uri: string) => dependencies.dependentsOf(pathOf(uri)).forEach(recheck);
  const justOpened = new Set<string>();
  files.buffers.onDidOpen(({ document }) => justOpened.add(document.uri));
  files.buffers.onDidChangeContent(({ document: { uri } }) => {
    dependencies.renew(uri);
    diagnostics.schedule(uri, justOpened.delete(uri) ? 0 : undefined);
    recheckDependents(uri);
  });
  files.buffers.onDidClose(({ document: { uri } }) => {
    dependencies.clear(uri);
    settings.forget(uri);
    diagnostics.close(uri);
    recheckDependents(uri);
    files.disk.forgetAllBut((path) => dependencies.dependentsOf(path).length > 0);
  });
  files.buffers.onDidSave(() => dependencies.poll());
  connection.onDidChangeWatchedFiles(() => void dependencies.poll());
}

function followSettings({ connection, settings }: Session, recheckAll: () => void) {
  connection.onDidChangeConfiguration((change) => {
    settings.change(change.settings);
    recheckAll();
  });
  connection.onNotification(CLUSTER_CHANGED.method, (cluster: ClusterContext) => {
    settings.cluster = cluster;
    recheckAll();
  });
}

/** An editor asks for hints and lenses again after an edit, but must be told when something else changes them. */
function annotationRefresher({ connection, capabilities, settings, logFault }: Session): () => void {
  const { inlayHint, codeLens } = capabilities.workspace ?? {};
  let timer: NodeJS.Timeout | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      if (inlayHint?.refreshSupport) connection.languages.inlayHint.refresh().catch(logFault);
      if (codeLens?.refreshSupport) connection.sendRequest(lsp.CodeLensRefreshRequest.type).catch(logFault);
    }, settings.debounceMs);
  };
}
