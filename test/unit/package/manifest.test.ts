import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { describe, expect, test } from 'vitest';
import { PALETTE } from '../../../client/palette';
import { loadContributions } from '../../../scripts/manifest';
import { ROOT } from '../../lab/project';

interface MenuEntry {
  command?: string;
  when?: string;
}

interface Manifest {
  icon: string;
  dependencies?: object;
  activationEvents: string[];
  contributes: {
    commands: { command: string; title: string; category?: string; icon?: string }[];
    menus: Record<string, MenuEntry[]>;
    views: Record<string, { id: string }[]>;
    viewsWelcome: { view: string }[];
    configuration: { properties: Record<string, { markdownDescription?: string; default?: unknown }> };
  };
}

const text = readFileSync(join(ROOT, 'package.json'), 'utf8');
const manifest = JSON.parse(text) as Manifest;
const { commands, menus, views, viewsWelcome, configuration } = manifest.contributes;
const ids = commands.map(({ command }) => command);
const entries = Object.values(menus).flat();
const clientSource = globSync('client/**/*.ts', { cwd: ROOT, absolute: true, ignore: ['**/manifest.ts'] })
  .map((file) => readFileSync(file, 'utf8'))
  .join('\n');

describe('commands', () => {
  test('are declared once, as trellis.camelCase in the category Trellis, with a title that starts in upper case', () => {
    expect(ids).toEqual([...new Set(ids)]);
    expect(ids.filter((id) => !/^trellis\.[a-z][A-Za-z]*$/.test(id))).toEqual([]);
    expect(commands.filter(({ category, title }) => category !== 'Trellis' || !/^[A-Z]/.test(title))).toEqual(
      [],
    );
  });

  test('in the palette have titles of their own', () => {
    const hidden = menus.commandPalette?.filter(({ when }) => when === 'false').map(({ command }) => command);
    const titles = commands.filter(({ command }) => !hidden?.includes(command)).map(({ title }) => title);
    expect(titles.filter((title, place) => titles.indexOf(title) !== place)).toEqual([]);
  });

  const shown = commands.filter(({ command }) =>
    menus.commandPalette?.every((entry) => entry.command !== command || entry.when !== 'false'),
  );

  test('in the palette are at most 25 for anybody, with those that focus a view', () => {
    expect(shown.map(({ command }) => command).sort()).toEqual(Object.keys(PALETTE).sort());
    expect(shown.length + Object.values(views).flat().length).toBeLessThanOrEqual(25);
    expect(commands.filter(({ title }) => title.includes('...'))).toEqual([]);
  });

  test.each([
    ['squeue', ['showJobs']],
    ['sbatch', ['submitScript']],
    ['scancel', ['jobCancel']],
    ['sinfo', ['showCluster']],
    ['gpu', ['showCluster']],
    ['log', ['openJobOutput', 'openRunOutput']],
  ])('are found in the palette by %s', (word, names) => {
    const found = shown.filter(({ title }) => title.toLowerCase().includes(word));
    expect(found.map(({ command }) => command.replace('trellis.', '')).sort()).toEqual(names);
  });

  test('that the palette leaves out are in a menu, or behind a row, a lens or a list of choices', () => {
    const inMenus = Object.entries(menus).flatMap(([menu, list]) => (menu === 'commandPalette' ? [] : list));
    const lost = ids.filter((id) => !(id in PALETTE) && !inMenus.some(({ command }) => command === id));
    expect(lost.map((id) => id.replace('trellis.', '')).sort()).toEqual([
      'connect',
      'disconnect',
      'forgetPasswords',
      'openRunFailure',
      'removeCluster',
    ]);
  });

  test('that menus, welcome views and the walkthrough name are declared', () => {
    const linked = [...text.matchAll(/\(command:(trellis\.\w+)[)?]/g)].map(([, id]) => id);
    const named = [...linked, ...entries.flatMap(({ command }) => command ?? [])];
    expect(named.filter((id) => !ids.includes(id ?? ''))).toEqual([]);
  });

  test("are in the editor's own menus only under a condition", () => {
    const shared = Object.entries(menus).filter(([menu]) => !menu.startsWith('trellis.'));
    expect(shared.flatMap(([, list]) => list.filter(({ when }) => !when))).toEqual([]);
  });

  test('that are shown as buttons have an icon', () => {
    const buttons = Object.entries(menus).flatMap(([menu, list]) =>
      list.filter(({ group = '' }: MenuEntry & { group?: string }) =>
        group.startsWith(menu.endsWith('/title') ? 'navigation' : 'inline'),
      ),
    );
    const bare = commands.filter(
      ({ command, icon }) => !icon && buttons.some((button) => button.command === command),
    );
    expect(bare).toEqual([]);
  });
});

describe('settings', () => {
  test('are those of the schemas, each described, with a default that fits', async () => {
    const schemas = (await loadContributions()).flatMap((part) => Object.entries(part.settings ?? {}));
    expect(Object.keys(configuration.properties)).toEqual(schemas.map(([key]) => `trellis.${key}`));
    for (const [key, schema] of schemas) {
      const declared = configuration.properties[`trellis.${key}`];
      expect(declared?.markdownDescription, key).toMatch(/\w.*\./);
      expect(schema.parse(declared?.default), key).toEqual(schema.parse(undefined));
    }
  });

  test("that Trellis's own texts link to exist", () => {
    const linked = [...text.matchAll(/`#(trellis\.[\w.]+)#`/g)].map(([, key]) => key ?? '');
    expect(linked.filter((key) => !(key in configuration.properties))).toEqual([]);
  });
});

/** With or without its prefix, which a helper may add. */
function isInSource(key: string): boolean {
  return [key, key.replace('trellis.', '')].some((name) => clientSource.includes(`'${name}'`));
}

test('every context key in a condition is set by the extension', () => {
  const viewIds = Object.values(views).flatMap((list) => list.map(({ id }) => id));
  const conditions = [...text.matchAll(/"(?:when|enablement)": "(.*)"/g)].map(
    ([, condition]) => condition ?? '',
  );
  const keys = new Set(
    conditions.flatMap((condition) => condition.match(/(?<![\w.]|== )trellis\.[\w.]+/g) ?? []),
  );
  expect([...keys].filter((key) => !viewIds.includes(key) && !isInSource(key))).toEqual([]);
});

test('every view says what to do when it is empty', () => {
  const welcomed = viewsWelcome.map(({ view }) => view);
  expect(
    Object.values(views)
      .flat()
      .filter(({ id }) => !welcomed.includes(id)),
  ).toEqual([]);
});

test('the files that it names exist', () => {
  const files = [...text.matchAll(/"((?:\.\/)?(?:media|syntaxes|dist)\/[^"]+)"/g)].map(
    ([, file]) => file ?? '',
  );
  expect(files).toContain(manifest.icon);
  expect(files.filter((file) => !existsSync(join(ROOT, file)))).toEqual([]);
});

test('nothing activates it in every window, and it needs no package at run time', () => {
  expect(manifest.activationEvents.filter((event) => ['*', 'onStartupFinished'].includes(event))).toEqual([]);
  expect(manifest.dependencies).toBeUndefined();
});

test('no activation event makes VS Code search the workspace', () => {
  expect(manifest.activationEvents.filter((event) => /^workspaceContains:.*[*?]/.test(event))).toEqual([]);
});
