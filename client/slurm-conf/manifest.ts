import type { Contribution } from '../contribution';

const LANGUAGES = [
  { id: 'gres-conf', file: 'gres.conf', included: [] },
  { id: 'slurmdbd-conf', file: 'slurmdbd.conf', included: [] },
  {
    id: 'slurm-conf',
    file: 'slurm.conf',
    included: ['**/slurm.conf.d/*.conf', '**/slurm*/{nodes,partitions}.conf'],
  },
];

export default {
  activationEvents: LANGUAGES.map(({ id }) => `onLanguage:${id}`),
  contributes: {
    languages: LANGUAGES.map(({ id, file, included }) => ({
      id,
      aliases: [file],
      filenames: [file, `${file}.example`],
      filenamePatterns: included,
      configuration: './syntaxes/slurm-conf.language-configuration.json',
    })),
    grammars: LANGUAGES.map(({ id }) => ({
      language: id,
      scopeName: `source.${id}`,
      path: `./syntaxes/${id}.tmLanguage.json`,
    })),
    snippets: LANGUAGES.map(({ id }) => ({ language: id, path: `./syntaxes/${id}.snippets.json` })),
    configurationDefaults: Object.fromEntries(
      LANGUAGES.map(({ id }) => [
        `[${id}]`,
        {
          // The grammar marks values as strings.
          'editor.quickSuggestions': { strings: 'on', other: 'on', comments: 'off' },
          // Words of the file would include the password.
          'editor.wordBasedSuggestions': 'off',
        },
      ]),
    ),
  },
} satisfies Contribution;
