import { z } from 'zod';
import type { GeneratedPage } from '../docs';
import { renderManifest } from '../manifest';
import { code, markdownTable } from '../markdown';

const settingSchema = z.object({
  type: z.string().optional(),
  enum: z.array(z.unknown()).optional(),
  minimum: z.number().optional(),
  maximum: z.number().optional(),
  default: z.unknown(),
  scope: z.string().optional(),
  markdownDescription: z.string(),
});

const manifestSchema = z.object({
  contributes: z.object({ configuration: z.object({ properties: z.record(z.string(), settingSchema) }) }),
});

export default async function settingsReference(): Promise<GeneratedPage> {
  const { properties } = manifestSchema.parse(JSON.parse(await renderManifest())).contributes.configuration;
  const rows = Object.entries(properties)
    .sort(([one], [other]) => one.localeCompare(other, 'en'))
    .map(([key, setting]) => [
      code(key),
      valuesOf(setting),
      code(JSON.stringify(setting.default)),
      meaningOf(setting),
    ]);
  const text = `# Settings

<!-- Generated from the settings' schemas by scripts/docs/settings.ts. -->

A value that does not fit is ignored in favour of the default, and the Trellis log says so.

${markdownTable(['Setting', 'Values', 'Default', 'Meaning'], rows)}
`;
  return { path: 'docs/reference/settings.md', text };
}

function valuesOf({ type = '', enum: values, minimum, maximum }: z.output<typeof settingSchema>): string {
  if (values) return values.map((value) => code(String(value))).join(', ');
  return minimum === undefined || maximum === undefined ? type : `${minimum} to ${maximum}`;
}

function meaningOf({ markdownDescription, scope }: z.output<typeof settingSchema>): string {
  // `#name#` is how the settings editor links to another setting.
  const meaning = markdownDescription.replace(/`#([\w.]+)#`/g, '`$1`');
  return scope === 'machine' || scope === 'application' ? `${meaning} A workspace cannot set it.` : meaning;
}
