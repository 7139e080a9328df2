import { lstat, mkdir, open, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { UserError } from '../errors';
import { explainWriteError, nullIfMissing } from '../hosts/files';

/** Texts by relative path. The first is the config; one that starts with `#!` is a program. */
export type TemplateFiles = Readonly<Record<string, string>>;

export const CONFIG_NAME = 'gourd.toml';

/** Throws a UserError if writing these names would replace anything. */
export async function requireRoom(folder: string, names: readonly string[]): Promise<void> {
  const found = await Promise.all(names.map((name) => lstat(join(folder, name)).catch(nullIfMissing))).catch(
    (error: unknown) => {
      throw explainWriteError(error, folder);
    },
  );
  const taken = names.filter((_, place) => found[place]);
  if (taken.length === 0) return;
  throw new UserError(
    `${folder} already has ${taken.join(', ')}.`,
    'Nothing was written. Choose another folder.',
  );
}

/** Writes all the files or none, and never over another. */
export async function writeTemplate(folder: string, files: TemplateFiles): Promise<void> {
  await requireRoom(folder, Object.keys(files));
  const created: string[] = [];
  try {
    for (const [name, text] of Object.entries(files)) {
      const path = join(folder, name);
      await mkdir(dirname(path), { recursive: true });
      const file = await open(path, 'wx', text.startsWith('#!') ? 0o777 : 0o666);
      created.push(path);
      await file.writeFile(text).finally(() => file.close());
    }
  } catch (error) {
    await Promise.all(created.map((path) => rm(path, { force: true })));
    throw explainWriteError(error, folder);
  }
}
