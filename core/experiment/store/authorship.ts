// Whether an experiment is the user's own. Anything in its files can be forged, but the time at which the file
// system created them cannot: a clone, an archive or a copy gets the time of its arrival.
import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { noteOwnConnection } from '../../hosts/remote/own-connections';
import { RECORD_FILE, STATE_FILE, storeFolder } from './files';

/** Allows for a large plan, and for a file server's clock. */
const CREATION_MS = 60_000;
const WRITING_MS = 2000;

const claimSchema = z.object({
  format: z.number(),
  info: z.object({ host: z.string(), createdAt: z.string() }),
  connection: z.object({ sshConfig: z.string().optional(), setup: z.string().optional() }),
  experimentsFolder: z.string(),
});
type Claim = z.infer<typeof claimSchema>;

const launchesSchema = z.object({ batches: z.array(z.object({ launchedAt: z.number().nullable() })) });

/** Counts an experiment's connection among the user's own, if the user launched it on this machine. */
export async function recogniseConnection(experimentsFolder: string, number: number): Promise<void> {
  const folder = storeFolder(experimentsFolder, number);
  const claim = await readJson(join(folder, RECORD_FILE), claimSchema);
  if (!claim) return;
  const original = storeFolder(claim.experimentsFolder, number);
  const isOwn =
    original === folder ? (await bornAt(folder, claim)) !== null : await wasCarried(claim, original, folder);
  if (isOwn) await noteOwnConnection(claim.info.host, claim.connection);
}

/** For a project that its owner copied or moved. Only format 1 was launched without noting its connection. */
async function wasCarried(claim: Claim, original: string, folder: string): Promise<boolean> {
  if (claim.format !== 1) return false;
  const source = await readJson(join(original, RECORD_FILE), claimSchema);
  if (source) return isDeepStrictEqual(source, claim) && (await bornAt(original, claim)) !== null;
  // A move keeps the file, which is then older than the first launch.
  const born = await bornAt(folder, claim);
  const launched = (await readJson(join(folder, STATE_FILE), launchesSchema))?.batches[0]?.launchedAt;
  return born !== null && born <= (launched ?? 0);
}

/** When the record's file was created, if that was by this user, when it says, and it was not overwritten. */
async function bornAt(folder: string, { info }: Claim): Promise<number | null> {
  const { uid, birthtimeMs, ctimeMs, mtimeMs } = await stat(join(folder, RECORD_FILE));
  const born = birthtimeMs || ctimeMs;
  const isTimely =
    Math.abs(born - Date.parse(info.createdAt)) < CREATION_MS && Math.abs(mtimeMs - born) < WRITING_MS;
  return isTimely && uid === (process.getuid?.() ?? uid) ? born : null;
}

/** What cannot be read proves nothing. */
function readJson<T>(path: string, schema: z.ZodType<T>): Promise<T | undefined> {
  return readFile(path, 'utf8')
    .then((text) => schema.parse(JSON.parse(text)))
    .catch(() => undefined);
}
