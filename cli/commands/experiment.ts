import type { Command } from 'commander';

export function addExperimentVerbs(_program: Command): void {}
