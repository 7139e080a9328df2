import { createConnection } from 'vscode-languageserver/node';
import { LANGUAGES } from '../languages';
import { serve } from './server';

export function serveStdio(): void {
  serve(createConnection(process.stdin, process.stdout), LANGUAGES);
}
