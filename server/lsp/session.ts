import { resolve } from 'node:path';
import type { ClientCapabilities, Connection, InitializeParams } from 'vscode-languageserver';
import { messageOf } from '../../core/errors';
import { languageOf } from '../check';
import type { Document, Language } from '../language';
import type { Workspace } from '../workspace';
import { Converter } from './convert';
import { Dependencies } from './dependencies';
import type { OpenFiles } from './open-files';
import { Settings } from './settings';

/** An open document at one moment, with all that is needed to answer a question about it. */
export interface Subject {
  readonly uri: string;
  readonly version: number;
  readonly language: Language;
  readonly document: Document;
  readonly workspace: Workspace;
  readonly convert: Converter;
}

/** The state of the conversation with one editor. */
export class Session {
  readonly capabilities: ClientCapabilities;
  readonly settings: Settings;
  readonly dependencies: Dependencies;

  constructor(
    readonly connection: Connection,
    params: InitializeParams,
    readonly files: OpenFiles,
    private readonly languages: readonly Language[],
    onRelatedChange: (uri: string) => void,
  ) {
    this.capabilities = params.capabilities;
    this.settings = new Settings(connection, params);
    this.dependencies = new Dependencies(onRelatedChange);
  }

  /** Undefined for a document that is closed, or is of no language of ours. */
  async subjectOf(uri: string): Promise<Subject | undefined> {
    const settings = await this.settings.of(uri);
    const buffer = this.files.buffers.get(uri);
    if (!buffer) return undefined;
    const dependOn = (path: string) => {
      if (this.files.buffers.get(uri)) this.dependencies.add(uri, resolve(path));
    };
    const read = (path: string) => {
      dependOn(path);
      return this.files.read(resolve(path));
    };
    const workspace = { settings, read, dependOn };
    const document = this.files.documentOf(buffer);
    dependOn(document.path);
    const language = languageOf(this.languages, document, workspace, buffer.languageId);
    const convert = new Converter(document, this.files, this.capabilities);
    return language && { uri, version: buffer.version, language, document, workspace, convert };
  }

  readonly logFault = (error: unknown): void => {
    this.connection.console.error((error instanceof Error && error.stack) || messageOf(error));
  };
}
