import type { Command } from 'commander';

export function addAnalyseVerbs(_program: Command): void {}
