// Compares with facts taken from real Slurm, where a copy of them lies beside the project.
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { NEWEST_RELEASE, OLDEST_RELEASE } from '../../../core/slurm/releases';
import { positionsIn } from '../../../core/text/lines';
import { checkDocument, languageOf } from '../../../server/check';
import { LANGUAGES } from '../../../server/languages';
import { GRES_CONF } from '../../../server/slurm-conf/keys/gres';
import { SLURM_CONF } from '../../../server/slurm-conf/keys/slurm';
import { SLURMDBD_CONF } from '../../../server/slurm-conf/keys/slurmdbd';
import type { KeyTable } from '../../../server/slurm-conf/keys/table';
import { Folder, ROOT, type Files } from './folder';

interface Case {
  name: string;
  kind: string;
  files: Files;
  verdict: 'ok' | 'error' | 'fatal';
  file: string | null;
  line: number | null;
}

interface PublicCase extends Pick<Case, 'name' | 'files' | 'line'> {
  check: string;
  slurmVersion: string;
  expect: string;
  notMessage?: string;
}

type KeyFacts = Record<
  string,
  { type: string; first: string; last: string; defunctSince?: string; whenSet?: string }
>;

const ORACLE = new URL('../../../../shared/oracle/', import.meta.url);
const read = (name: string) => readFileSync(new URL(name, ORACLE), 'utf8');
const linesOf = <Row>(name: string) =>
  read(name)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line) as Row);
/** The first value that each type refuses. */
const EDGES: Record<string, string> = { uint16: '65536', uint32: '4294967296', uint64: '1G', boolean: 'on' };

describe.skipIf(!existsSync(ORACLE))('real Slurm', () => {
  it.each([
    ['22.05', 'config-cases.jsonl'],
    ['26.05', 'config-cases-26.05.jsonl'],
  ])('%s gives the same verdicts, on the same lines', (release, file) => {
    expect(
      linesOf<Case>(file)
        .filter((each) => !agrees(each, release))
        .map(({ name }) => name),
    ).toEqual([]);
  });

  it('is met on the faults of public files', async () => {
    const unmet = [];
    for (const { name, files, check, slurmVersion, expect: bound, line, notMessage } of linesOf<PublicCase>(
      'public-cases.jsonl',
    )) {
      const folder = new Folder(files, slurmVersion);
      const document = folder.read(`${ROOT}/${check}`)!;
      const problems = await checkDocument(
        languageOf(LANGUAGES, document, folder)!,
        document,
        folder,
        console.error,
      );
      const grave = problems.filter(
        ({ severity }) => severity === 'error' || (severity === 'warning' && bound.endsWith('warning')),
      );
      const lineOf = positionsIn(document.text);
      const isMet = bound.startsWith('no-')
        ? grave.length === 0
        : grave.some(({ span }) => line === null || lineOf(span.start).line + 1 === line);
      if (!isMet || problems.some(({ message }) => notMessage && message.includes(notMessage)))
        unmet.push(name);
    }
    expect(unmet).toEqual([]);
  });

  it.each([GRES_CONF, SLURMDBD_CONF, SLURM_CONF])('has the same keys in $fileName', ({ fileName, keys }) => {
    const sections = JSON.parse(read('keys-by-version.json')).keys[fileName] as Record<string, KeyFacts>;
    for (const [section, facts] of Object.entries(sections)) {
      const table =
        section === 'top' ? keys : keys.get(section === 'record' ? 'name' : section.toLowerCase())?.fields;
      compareKeys(table ?? new Map(), facts);
    }
  });
});

function agrees({ kind, files, verdict, file, line }: Case, release: string): boolean {
  const folder = new Folder(files, release);
  if (verdict === 'ok') {
    return Object.keys(files).every((name) =>
      folder.check(name).every(({ severity }) => severity !== 'error'),
    );
  }
  return folder
    .check(file ?? `${kind}.conf`)
    .filter((problem) => line === null || problem.line === line)
    .some(({ severity }) => severity === 'error' || (severity === 'warning' && verdict === 'error'));
}

function compareKeys(table: KeyTable, facts: KeyFacts): void {
  expect([...table.values()].map(({ name }) => name).sort()).toEqual(Object.keys(facts).sort());
  for (const [name, { type, first, last, defunctSince, whenSet }] of Object.entries(facts)) {
    const {
      since = OLDEST_RELEASE,
      until = NEWEST_RELEASE,
      defunct,
      type: ours,
    } = table.get(name.toLowerCase())!;
    expect([name, since, until, Boolean(defunct)]).toEqual([
      name,
      first,
      last,
      Boolean(defunctSince ?? whenSet),
    ]);
    if (defunctSince) expect([name, defunct?.since ?? OLDEST_RELEASE]).toEqual([name, defunctSince]);
    const edge = EDGES[type];
    if (edge)
      expect([name, ours.check?.(edge, NEWEST_RELEASE)].flat()).toMatchObject([name, { outcome: 'fatal' }]);
  }
}
