import { isAbsolute } from 'node:path';
import * as lsp from 'vscode-languageserver';
import { positionsIn } from '../../core/text/lines';
import type { Problem, Span } from '../../core/text/problem';
import type { Completion, Document, FileEdit, Link, OutlineItem, Place } from '../language';
import type { OpenFiles } from './open-files';
import { snippetAsText } from './snippet';

const SEVERITIES = {
  error: lsp.DiagnosticSeverity.Error,
  warning: lsp.DiagnosticSeverity.Warning,
  info: lsp.DiagnosticSeverity.Information,
  hint: lsp.DiagnosticSeverity.Hint,
};

const COMPLETION_KINDS = {
  key: lsp.CompletionItemKind.Property,
  table: lsp.CompletionItemKind.Module,
  value: lsp.CompletionItemKind.EnumMember,
  name: lsp.CompletionItemKind.Reference,
  file: lsp.CompletionItemKind.File,
  folder: lsp.CompletionItemKind.Folder,
  snippet: lsp.CompletionItemKind.Snippet,
};

const SYMBOL_KINDS = {
  section: lsp.SymbolKind.Namespace,
  record: lsp.SymbolKind.Struct,
  key: lsp.SymbolKind.Property,
};

const SUGGEST_AGAIN = { title: 'Suggest', command: 'editor.action.triggerSuggest' };

const indexes = new WeakMap<Document, (offset: number) => lsp.Position>();

/** Turns a language's plain answers about one document into the protocol's, as far as the client follows it. */
export class Converter {
  constructor(
    private readonly document: Document,
    private readonly files: OpenFiles,
    private readonly capabilities: lsp.ClientCapabilities,
  ) {}

  position(offset: number, document = this.document): lsp.Position {
    let positionAt = indexes.get(document);
    if (!positionAt) indexes.set(document, (positionAt = positionsIn(document.text)));
    return positionAt(offset);
  }

  range({ start, end }: Span, document = this.document): lsp.Range {
    return { start: this.position(start, document), end: this.position(end, document) };
  }

  location({ path, span }: Place): lsp.Location {
    const document = path === this.document.path ? this.document : this.files.read(path);
    const range = document ? this.range(span, document) : lsp.Range.create(0, 0, 0, 0);
    return { uri: this.files.uriOf(path), range };
  }

  diagnostic({ span, severity, code, message, related }: Problem): lsp.Diagnostic {
    return {
      range: this.range(span),
      severity: SEVERITIES[severity],
      code,
      source: 'trellis',
      message,
      relatedInformation: related?.map((place) => ({
        location: this.location({ path: place.file ?? this.document.path, span: place.span }),
        message: place.message,
      })),
    };
  }

  workspaceEdit(edits: readonly FileEdit[]): lsp.WorkspaceEdit {
    const changes: Record<string, lsp.TextEdit[]> = {};
    for (const edit of edits) {
      const { uri, range } = this.location(edit);
      (changes[uri] ??= []).push({ range, newText: edit.text });
    }
    return { changes };
  }

  /** `rank` keeps the language's order where the editor has no better one. */
  completion(completion: Completion, rank: number): lsp.CompletionItem {
    const { label, kind, span, snippet, detail, documentation, retrigger } = completion;
    const takesSnippets = this.capabilities.textDocument?.completion?.completionItem?.snippetSupport === true;
    const newText = snippet === undefined ? label : takesSnippets ? snippet : snippetAsText(snippet);
    const isSnippet = snippet !== undefined && takesSnippets;
    return {
      label,
      kind: COMPLETION_KINDS[kind],
      detail,
      documentation: documentation === undefined ? undefined : markdown(documentation),
      sortText: String(rank).padStart(5, '0'),
      textEdit: { range: this.range(span), newText },
      insertTextFormat: isSnippet ? lsp.InsertTextFormat.Snippet : lsp.InsertTextFormat.PlainText,
      command: retrigger && takesSnippets ? SUGGEST_AGAIN : undefined,
    };
  }

  outline(items: readonly OutlineItem[]): lsp.DocumentSymbol[] | lsp.SymbolInformation[] {
    const nests = this.capabilities.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport;
    return nests ? items.map((item) => this.symbol(item)) : this.flatSymbols(items);
  }

  /** A span's last line break is left out, so that the next line stays in view. */
  foldingRanges(spans: readonly Span[]): lsp.FoldingRange[] {
    return spans
      .map((span) => this.range(span))
      .map(({ start, end }) => ({ startLine: start.line, endLine: end.line - Number(end.character === 0) }))
      .filter(({ startLine, endLine }) => endLine > startLine);
  }

  link({ span, target }: Link): lsp.DocumentLink {
    return { range: this.range(span), target: isAbsolute(target) ? this.files.uriOf(target) : target };
  }

  private symbol({ name, kind, detail, span, nameSpan, children }: OutlineItem): lsp.DocumentSymbol {
    // VS Code drops the whole outline if one name is empty or lies outside its item.
    const whole = { start: Math.min(span.start, nameSpan.start), end: Math.max(span.end, nameSpan.end) };
    return {
      name: name.trim() || '""',
      kind: SYMBOL_KINDS[kind],
      detail,
      range: this.range(whole),
      selectionRange: this.range(nameSpan),
      children: children?.map((child) => this.symbol(child)),
    };
  }

  private flatSymbols(items: readonly OutlineItem[], containerName?: string): lsp.SymbolInformation[] {
    return items.flatMap(({ name, kind, span, children = [] }) => [
      { name, kind: SYMBOL_KINDS[kind], containerName, location: this.location({ ...this.document, span }) },
      ...this.flatSymbols(children, name),
    ]);
  }
}

export function markdown(value: string): lsp.MarkupContent {
  return { kind: lsp.MarkupKind.Markdown, value };
}
