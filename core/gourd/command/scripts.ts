import { extname } from 'node:path';

const INTERPRETERS: Readonly<Record<string, string>> = {
  '.py': 'python3',
  '.r': 'Rscript',
  '.jl': 'julia',
  '.sh': 'sh',
  '.bash': 'bash',
  '.js': 'node',
  '.mjs': 'node',
  '.pl': 'perl',
  '.rb': 'ruby',
  '.lua': 'lua',
};

/** The program that usually runs a script of this name. */
export function interpreterOf(script: string): string | undefined {
  return INTERPRETERS[extname(script).toLowerCase()];
}

export function isInterpreter(name: string): boolean {
  return /^python[\d.]*$/.test(name) || Object.values(INTERPRETERS).includes(name);
}
