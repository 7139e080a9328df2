import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { UserError } from '../../../errors';
import type { Host } from '../../../hosts/host';
import { decodeText } from '../../../text/decode';
import type { Store } from '../../store/store';
import { hashDraft } from '../start/sources';
import { Drift } from './drift';
import { draftToday, type TodayOptions } from './today';
import { describeFiles } from './update';

/** What has changed in the project since these runs' revisions, and which code a rerun of them has; or null. */
export async function rerunNotice(
  store: Store,
  host: Host,
  ids: readonly number[],
  options: TodayOptions,
): Promise<string | null> {
  const revisions = [...new Set(ids.map((id) => store.revisionOf(id)))];
  const file = options.configFile ?? store.record.info.configFile;
  let changed: string[];
  try {
    const draft = await draftToday(store, host, options);
    if (draft.excess !== null) throw new UserError(draft.excess, '');
    const today = await hashDraft(draft);
    changed = (await Promise.all(revisions.map((one) => Drift.since(one, today)))).flatMap(
      ({ files }) => files,
    );
  } catch (error) {
    // A project that cannot be run today is no reason to refuse a rerun.
    if (!(error instanceof UserError)) throw error;
    const text = await readFile(file).then(
      (bytes) => decodeText(bytes).text,
      () => '',
    );
    changed = revisions.some(({ record }) => record.info.provenance.configText !== text)
      ? [basename(file)]
      : [];
  }
  const names = [...new Set(changed)];
  if (names.length === 0) return null;

  const lying = ids.some((id) => store.programOf(id).project === null && !isUploaded(store, id));
  const since = `revision ${revisions.map(({ record }) => record.info.revision).join(' and ')}`;
  const code = lying
    ? `the arguments and limits of ${since}, and runs the program's files where they lie, as they are now`
    : `the command and files of ${since}, without these changes`;
  return `${describeFiles(names)} ${names.length === 1 ? 'has' : 'have'} changed. A rerun has ${code}.`;
}

function isUploaded(store: Store, id: number): boolean {
  const { snapshot } = store.revisionOf(id).record;
  return snapshot !== undefined && store.programOf(id).binary.startsWith(snapshot);
}
