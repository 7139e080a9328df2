import { z } from 'zod';
import { RELEASES } from '../../core/slurm/releases';
import type { Contribution } from '../contribution';

const HAS_GRES = 'editorLangId == gres-conf || editorLangId == slurm-conf';

// The language server asks for these itself, as it does in any editor.
export const settings = {
  'slurm.version': z
    .enum(['auto', ...RELEASES])
    .default('auto')
    .meta({
      scope: 'resource',
      markdownDescription:
        "The release of Slurm whose keys and rules apply. `auto` is the connected cluster's, or else the newest.",
    }),
  'gourd.strict': z.boolean().default(false).meta({
    scope: 'resource',
    markdownDescription: 'Warn of whatever Gourd 1.2.1 itself would refuse in a `gourd.toml`.',
  }),
  'sbatch.pluginOptions': z.array(z.string()).default([]).meta({
    scope: 'resource',
    markdownDescription:
      "Options that your site's plugins add to `sbatch`, so that `#SBATCH` lines may use them without a warning.",
  }),
};

export default {
  activationEvents: ['onLanguage:shellscript', 'onLanguage:toml'],
  settings,
  contributes: {
    languages: [{ id: 'shellscript', extensions: ['.sbatch', '.slurm'] }],
    grammars: [
      {
        scopeName: 'sbatch.directive',
        path: './syntaxes/sbatch.tmLanguage.json',
        injectTo: ['source.shell'],
      },
    ],
    commands: [
      { command: 'trellis.showNodeGres', title: "Show a Node's GRES", category: 'Trellis' },
      { command: 'trellis.restartLanguageServer', title: 'Restart Language Server', category: 'Trellis' },
    ],
    menus: {
      commandPalette: [
        { command: 'trellis.showNodeGres', when: HAS_GRES },
        { command: 'trellis.restartLanguageServer', when: 'trellis.languageServerStarted' },
      ],
      'editor/context': [{ command: 'trellis.showNodeGres', when: HAS_GRES, group: 'navigation@90' }],
    },
  },
} satisfies Contribution;
