import * as vscode from 'vscode';

/** Of the read-only files of a cluster's configuration. */
export const CONFIG_SCHEME = 'trellis-config';

const OWN_LANGUAGES = ['gourd', 'gres-conf', 'slurm-conf', 'slurmdbd-conf', 'cgroup-conf', 'topology-conf'];

/** By name too, since another extension may have claimed these files for its own language. */
export const OWN_FILES = [
  ...OWN_LANGUAGES.flatMap((language) => ['file', 'untitled'].map((scheme) => ({ scheme, language }))),
  { scheme: 'file', pattern: '**/{gourd.toml,*.gourd.toml,topology.yaml*}' },
  { scheme: 'file', pattern: '**/{gres,slurm,slurmdbd,cgroup,topology}.conf*' },
  { scheme: CONFIG_SCHEME },
];

/** Files that are ours only if their text shows it: batch scripts, input schemas and included files. */
const SHARED_FILES = [
  {
    filters: [
      { scheme: 'file', language: 'shellscript' },
      { scheme: 'untitled', language: 'shellscript' },
      { scheme: 'file', pattern: '**/*.{sbatch,slurm}' },
    ],
    sign: /^[ \t]*#SBATCH/m,
  },
  { filters: [{ scheme: 'file', pattern: '**/*.toml' }], sign: /^[ \t]*\[\[[ \t]*inputs?[ \t]*\]\]/m },
  {
    filters: [{ scheme: 'file', pattern: '**/*.conf' }],
    sign: /^[ \t]*(NodeName|PartitionName|NodeSet)[ \t]*=/im,
  },
];

/** The sign is looked for only this far into a file, since the search may run at each keystroke. */
const HEAD = new vscode.Range(0, 0, 200, 0);

/** What the server is shown once it runs. */
export const DOCUMENT_FILTERS = [...OWN_FILES, ...SHARED_FILES.flatMap(({ filters }) => filters)];

/** Whether a document is reason enough to start the server. */
export function needsServer(document: vscode.TextDocument): boolean {
  const matches = (selector: vscode.DocumentSelector) => vscode.languages.match(selector, document) > 0;
  return (
    matches(OWN_FILES) ||
    SHARED_FILES.some(({ filters, sign }) => matches(filters) && sign.test(document.getText(HEAD)))
  );
}

/** The document of a command that a lens, a menu or the palette has invoked. */
export function uriOfTarget(target: unknown): string {
  const isNamed = typeof target === 'string' || target instanceof vscode.Uri;
  return (isNamed ? target : vscode.window.activeTextEditor?.document.uri)?.toString() ?? '';
}
