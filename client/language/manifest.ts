import { z } from 'zod';
import { COMPARE_COMMAND, PLAN_COMMAND } from '../../core/language/messages';
import { RELEASES } from '../../core/slurm/releases';
import type { Contribution } from '../contribution';
import { HAS_SLURM } from '../palette';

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
  activationEvents: ['onLanguage:shellscript', 'onLanguage:toml', 'onFileSystem:trellis-config'],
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
      {
        command: 'trellis.openClusterConfig',
        title: "Open Cluster's Configuration Files…",
        category: 'Trellis',
      },
      { command: COMPARE_COMMAND, title: 'Compare with the Cluster', category: 'Trellis' },
      { command: PLAN_COMMAND, title: 'Plan on the Map', category: 'Trellis', icon: '$(map)' },
      { command: 'trellis.restartLanguageServer', title: 'Restart Language Server', category: 'Trellis' },
    ],
    menus: {
      'view/title': [
        {
          command: 'trellis.openClusterConfig',
          when: `view == trellis.cluster && ${HAS_SLURM}`,
          group: '1_show@90',
        },
      ],
      'editor/title': [
        {
          command: 'trellis.restartLanguageServer',
          when: 'trellis.languageServerStarted && (trellis.isBatchScript || editorLangId =~ /^(gourd|.+-conf)$/)',
          group: '9_trellis',
        },
        { command: PLAN_COMMAND, when: 'resourceLangId == topology-conf', group: 'navigation' },
      ],
      'editor/context': [
        { command: 'trellis.showNodeGres', when: HAS_GRES, group: 'navigation@90' },
        { command: COMPARE_COMMAND, when: 'editorLangId == slurm-conf', group: 'navigation@91' },
      ],
    },
  },
} satisfies Contribution;
