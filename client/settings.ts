import * as vscode from 'vscode';
import type { z } from 'zod';
import type { Settings } from './contribution';
import { log } from './log';

/** A setting's value, or its default when the user's value does not fit the schema. */
export function readSetting<S extends Settings, K extends keyof S & string>(
  settings: S,
  key: K,
  scope?: vscode.Uri,
): z.output<S[K]> {
  const schema = settings[key] as z.ZodType<z.output<S[K]>>;
  const parsed = schema.safeParse(vscode.workspace.getConfiguration('trellis', scope).get(key));
  if (parsed.success) return parsed.data;
  log().warn(`Ignoring the setting trellis.${key}: ${parsed.error.issues[0]?.message ?? 'invalid'}`);
  return schema.parse(undefined);
}
