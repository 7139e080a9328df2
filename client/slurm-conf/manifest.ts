import type { Contribution } from '../contribution';

/** Templates and copies. The server checks those with any other suffix too. */
const SUFFIXES = 'j2,jinja,jinja2,erb,epp,in,tpl,tmpl,template,example,sample,bak,old,orig,rpmnew,rpmsave';

const LANGUAGES = [
  { id: 'gres-conf', file: 'gres.conf', included: [] },
  { id: 'slurmdbd-conf', file: 'slurmdbd.conf', included: [] },
  { id: 'cgroup-conf', file: 'cgroup.conf', included: [] },
  { id: 'topology-conf', file: 'topology.conf', included: [] },
  {
    id: 'slurm-conf',
    file: 'slurm.conf',
    included: ['**/slurm.conf.d/*.conf', '**/slurm*/{nodes,partitions}.conf'],
  },
];

export default {
  // topology.yaml stays YAML.
  activationEvents: [...LANGUAGES.map(({ id }) => `onLanguage:${id}`), 'onLanguage:yaml'],
  contributes: {
    languages: LANGUAGES.map(({ id, file, included }) => ({
      id,
      aliases: [file],
      filenames: [file],
      filenamePatterns: [`${file}.{${SUFFIXES}}`, ...included],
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
