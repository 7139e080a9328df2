import type { Machine } from './protocol';

/** Enough of a program to tell what it is. */
export const HEAD_BYTES = 512;

const ELF = '\x7fELF';
const MACH_O = /^(\xcf\xfa\xed\xfe|\xce\xfa\xed\xfe|\xca\xfe\xba\xbe)/;

/** By ELF's `e_machine`: the processor's name, and what `uname -m` says where such a binary runs. */
const PROCESSORS = new Map<number, readonly [name: string, runsOn: RegExp]>([
  [3, ['32-bit x86', /^(i\d86|x86_64|amd64)$/]],
  [21, ['POWER', /^(ppc|powerpc)64/]],
  [22, ['IBM Z', /^s390/]],
  [40, ['32-bit ARM', /^(arm|aarch64)/]],
  [62, ['x86-64', /^(x86_64|amd64)$/]],
  [183, ['64-bit ARM', /^(aarch64|arm64)$/]],
  [243, ['RISC-V', /^riscv/]],
]);

/** Why a script that begins with `head` will not start as it is. An upload mends both. */
export function flawOf(head: Buffer): string | null {
  const text = head.toString('latin1');
  if (/^#![^\n]*\r\n/.test(text)) {
    return 'has Windows (CRLF) line ends, so its interpreter will not be found. Save it with LF line ends.';
  }
  if (!text.startsWith('\xef\xbb\xbf#!')) return null;
  return 'begins with a byte-order mark, which hides its #! line. Save it as plain UTF-8.';
}

/** Why a program that begins with `head` is unlikely to run on a machine, as the rest of a sentence. */
export function misfitOf(head: Buffer, machine: Pick<Machine, 'system' | 'processor'>): string | null {
  const text = head.toString('latin1');
  const target = foreignTarget(head, text, machine);
  if (target === null) return null;
  return (
    `is built for ${target}, but the host runs ${machine.system} on ${machine.processor}. ` +
    'Build it there, for instance as a git program, unless the compute nodes differ from the login node.'
  );
}

function foreignTarget(
  head: Buffer,
  text: string,
  machine: Pick<Machine, 'system' | 'processor'>,
): string | null {
  if (text.startsWith('MZ') && text.includes('\0')) return 'Windows';
  if (MACH_O.test(text)) return machine.system === 'Darwin' ? null : 'macOS';
  if (!text.startsWith(ELF) || head.length < 20) return null;
  if (machine.system === 'Darwin') return 'Linux';
  const isBigEndian = head[5] === 2;
  const [name, runsOn] = PROCESSORS.get(isBigEndian ? head.readUInt16BE(18) : head.readUInt16LE(18)) ?? [];
  if (name === undefined) return 'an unusual processor';
  return runsOn?.test(machine.processor) ? null : name;
}
