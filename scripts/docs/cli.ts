import type { Command } from 'commander';
import { createProgram } from '../../cli/program';
import type { GeneratedPage } from '../docs';
import { code, markdownTable } from '../markdown';

export default function commandLineReference(): GeneratedPage {
  const program = createProgram();
  const text = `# The command line

<!-- Generated from the verbs' declarations by scripts/docs/cli.ts. -->

${program.description()} In a checkout, \`trellis\` is \`node dist/cli.js\`.

The exit status is 0 when all is well, 1 when errors were found, an action was refused or waited-for runs
failed, and 2 for wrong usage.

## Options of every verb

${termsOf(program)}

${program.commands.flatMap((verb) => sectionsOf(verb, 'trellis')).join('\n\n')}
`;
  return { path: 'docs/reference/cli.md', text };
}

function sectionsOf(verb: Command, prefix: string): string[] {
  const name = `${prefix} ${verb.name()}`;
  const description = verb
    .description()
    .replace(/^./, (first) => first.toUpperCase())
    .replace(/(?<!\.)$/, '.');
  const parts = [`## ${name}`, code(`${name} ${verb.usage()}`.trim()), description, termsOf(verb)];
  return [parts.filter(Boolean).join('\n\n'), ...verb.commands.flatMap((inner) => sectionsOf(inner, name))];
}

function termsOf(command: Command): string {
  const help = command.createHelp();
  const options = help.visibleOptions(command).filter((option) => option.long !== '--help');
  const rows = [
    ...help
      .visibleArguments(command)
      .map((argument) => [code(help.argumentTerm(argument)), help.argumentDescription(argument)]),
    ...options.map((option) => [code(help.optionTerm(option)), help.optionDescription(option)]),
  ];
  return rows.length === 0 ? '' : markdownTable(['Argument or option', 'Meaning'], rows);
}
