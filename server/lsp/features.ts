import * as lsp from 'vscode-languageserver';
import { UserError } from '../../core/errors';
import { isTooLarge } from '../check';
import type { Answer } from '../language';
import { markdown } from './convert';
import type { Session, Subject } from './session';

export const FEATURE_CAPABILITIES: lsp.ServerCapabilities = {
  completionProvider: { triggerCharacters: ['=', '[', '{', '"', "'", '/', '|', ',', '.', ':', '-'] },
  hoverProvider: true,
  documentSymbolProvider: true,
  foldingRangeProvider: true,
  documentLinkProvider: {},
  definitionProvider: true,
  referencesProvider: true,
  renameProvider: { prepareProvider: true },
  inlayHintProvider: true,
  codeLensProvider: {},
};

interface AboutDocument {
  readonly textDocument: lsp.TextDocumentIdentifier;
}

/** Answers the requests that map to a method of `Language`. */
export function serveFeatures(session: Session): void {
  serveEditing(session);
  serveStructure(session);
  serveNavigation(session);
}

/** A request handler that answers null for documents that are not ours, and logs our own faults. */
export function answer<Params extends AboutDocument, Result>(
  session: Session,
  respond: (subject: Subject, params: Params) => Answer<Result | undefined>,
): (params: Params) => Promise<Result | null> {
  return async (params) => {
    try {
      const subject = await session.subjectOf(params.textDocument.uri);
      return subject && !isTooLarge(subject.document) ? ((await respond(subject, params)) ?? null) : null;
    } catch (error) {
      if (error instanceof UserError) throw refusal(error);
      session.logFault(error);
      return null;
    }
  };
}

export function refusal(error: UserError): lsp.ResponseError {
  return new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, error.message);
}

function answerAt<Params extends lsp.TextDocumentPositionParams, Result>(
  session: Session,
  respond: (subject: Subject, offset: number, params: Params) => Answer<Result | undefined>,
): (params: Params) => Promise<Result | null> {
  return answer(session, (subject, params: Params) => {
    const buffer = session.files.buffers.get(subject.uri);
    return buffer && respond(subject, buffer.offsetAt(params.position), params);
  });
}

function serveEditing(session: Session): void {
  const { connection } = session;
  connection.onCompletion(
    answerAt(session, async ({ language, document, workspace, convert }, offset) => {
      const completions = await language.complete?.(document, offset, workspace);
      return completions?.map((completion, rank) => convert.completion(completion, rank));
    }),
  );
  connection.onHover(
    answerAt(session, async ({ language, document, workspace, convert }, offset) => {
      const hover = await language.hover?.(document, offset, workspace);
      return hover && { range: convert.range(hover.span), contents: markdown(hover.markdown) };
    }),
  );
  connection.onDocumentFormatting(
    answer(session, ({ language, document, convert }) =>
      language.format?.(document).map(({ span, text }) => ({ range: convert.range(span), newText: text })),
    ),
  );
  connection.onPrepareRename(
    answerAt(session, async ({ language, document, workspace, convert }, offset) => {
      const span = await language.prepareRename?.(document, offset, workspace);
      return span && convert.range(span);
    }),
  );
  connection.onRenameRequest(
    answerAt(session, async ({ language, document, workspace, convert }, offset, { newName }) => {
      const edits = await language.rename?.(document, offset, newName, workspace);
      return edits && convert.workspaceEdit(edits);
    }),
  );
}

function serveStructure(session: Session): void {
  const { connection } = session;
  connection.onDocumentSymbol(
    answer(session, ({ language, document, convert }) => {
      const items = language.outline?.(document);
      return items && convert.outline(items);
    }),
  );
  connection.onFoldingRanges(
    answer(session, ({ language, document, convert }) => {
      const spans = language.foldingRanges?.(document);
      return spans && convert.foldingRanges(spans);
    }),
  );
  connection.languages.inlayHint.on(
    answer(session, async ({ language, document, workspace, convert }, { range }) =>
      (await language.inlayHints?.(document, workspace))
        ?.map(({ offset, ...hint }) => ({ ...hint, position: convert.position(offset), paddingLeft: true }))
        .filter(({ position }) => position.line >= range.start.line && position.line <= range.end.line),
    ),
  );
  connection.onCodeLens(
    answer(session, async ({ uri, language, document, workspace, convert }) =>
      (await language.codeLenses?.(document, workspace))?.map(({ span, title, command }) => ({
        range: convert.range(span),
        command: { title, command, arguments: [uri] },
      })),
    ),
  );
}

function serveNavigation(session: Session): void {
  const { connection } = session;
  connection.onDocumentLinks(
    answer(session, async ({ language, document, workspace, convert }) =>
      (await language.links?.(document, workspace))?.map((link) => convert.link(link)),
    ),
  );
  connection.onDefinition(
    answerAt(session, async ({ language, document, workspace, convert }, offset) =>
      (await language.definition?.(document, offset, workspace))?.map((place) => convert.location(place)),
    ),
  );
  connection.onReferences(
    answerAt(session, async ({ language, document, workspace, convert }, offset, { context }) =>
      (await language.references?.(document, offset, workspace))
        ?.filter((reference) => context.includeDeclaration || !reference.isDeclaration)
        .map((reference) => convert.location(reference)),
    ),
  );
}
