// The shell text that turns a bare `sh -s` into the helper, in the environment of the user's login.
import { FIND_PYTHON } from '../pythons';
import { quoteWord } from '../quote';
import calls from './helper/trellis_calls.py?raw';
import files from './helper/trellis_files.py?raw';
import globs from './helper/trellis_globs.py?raw';
import processes from './helper/trellis_processes.py?raw';
import serve from './helper/trellis_serve.py?raw';
import streams from './helper/trellis_streams.py?raw';
import transfers from './helper/trellis_transfers.py?raw';
import { HEARTBEAT_MS } from './protocol';

/** Each comes after those that it imports. */
const MODULES = Object.entries({ calls, files, globs, processes, streams, transfers, serve });

/** Debian's /etc/profile starts the PATH afresh, dropping what sshd and ~/.bashrc had put on it. */
const RESTORE_PATH = `IFS=: before= after= seen=
for folder in $TRELLIS_FIRST_PATH; do
  case :$PATH: in
    *:"$folder":*) seen=yes ;;
    *) if [ "$seen" ]; then after=$after:$folder; else before=$before$folder:; fi ;;
  esac
done
printf %s "$before$PATH$after"`;

/** For start-up files that ask a question, and would take a line of ours for the answer. */
const EMPTY_ANSWERS = '\n'.repeat(8);

/** Short, because administrators see it in `ps`. */
const PYTHON_ARGUMENTS = `-I -S -c 'import os; exec(os.environ["TRELLIS_HELPER"])'`;

/** For a shell that a profile starts in its own place, as with `exec zsh -l`. The second line is for fish. */
const HAND_OVER = `printf '\\n%s\\n' 'eval "$TRELLIS_SCRIPT"' 'exec sh -c "$TRELLIS_SCRIPT"'`;

/**
 * Runs a command with the link, which is on descriptors 3 and 4, moved to where start-up files will not take or
 * close it. They use low numbers, and only bash can name one above 9.
 */
const ASIDE = `aside() {
  if command -v bash >/dev/null; then
    TRELLIS_LINK='117 118' bash --norc --posix -c 'exec "$@" 117<&3 118>&4 3<&- 4>&-' bash "$@"
  else
    TRELLIS_LINK='7 8' "$@" 7<&3 8>&4 3<&- 4>&-
  fi
}`;

/**
 * The script for `sh -s`. It prints `<marker>:<stage>` as it goes: `login`, `set-up`, `python`, then `ready`,
 * and `ended` when the login shell has.
 *
 * The link moves to other descriptors, where start-up files neither read nor print. csh closes those, so it
 * gets the link as it is, and announces `stdin` for {@link readerProbe}. If the start-up files never give
 * control back, answering `ended` with the marker goes on without them. The braces make sh read it all at
 * once and exit, so that nothing sent later can be taken for a command. With null for `setup` there is no login,
 * and the helper keeps the environment as it is.
 */
export function startScript(marker: string, setup: string | null): string {
  const script = (python: string) =>
    `${announce(marker, 'set-up')}; eval "$TRELLIS_SETUP" || exit; ${announce(marker, 'python')}; ` +
    `exec env ${python} ${PYTHON_ARGUMENTS}`;
  const variables = {
    TRELLIS_SETUP: setup?.trim() ? setup.trim() : 'true',
    TRELLIS_RESTORE_PATH: RESTORE_PATH,
    TRELLIS_FIND: `${FIND_PYTHON}\necho false`,
    TRELLIS_HELPER: loader(marker),
    TRELLIS_SCRIPT: `PATH=$(/bin/sh -c "$TRELLIS_RESTORE_PATH"); ${script('"$(sh -c "$TRELLIS_FIND")"')}`,
  };
  return `${EMPTY_ANSWERS}{
${Object.entries(variables)
  .map(([name, value]) => `${name}=${quoteWord(value)}; export ${name}`)
  .join('\n')}
${ASIDE}
exec 3<&0 4>&1 </dev/null >&2
TRELLIS_FIRST_PATH=$PATH; export TRELLIS_FIRST_PATH
${setup === null ? 'aside sh -c "$TRELLIS_SCRIPT"; exit' : ''}
case \${SHELL##*/} in
  csh | tcsh) exec >&4 2>&4; ${announce(marker, 'login')}; ${announce(marker, 'stdin')}; "$SHELL" -l <&3 ;;
  *)
    ${announce(marker, 'login')}
    ${HAND_OVER} | case \${SHELL##*/} in
      fish) aside "$SHELL" -l -c ${quoteWord(script('(sh -c "$TRELLIS_FIND")'))} ;;
      bash | zsh | ksh | ksh93 | mksh | dash | ash) aside "$SHELL" -l -c "$TRELLIS_SCRIPT" ;;
      *) aside sh -l -c "$TRELLIS_SCRIPT" ;;
    esac ;;
esac
${announce(marker, 'ended')}
while read -r answer <&3; do [ "$answer" = ${marker} ] && { aside sh -c "$TRELLIS_SCRIPT"; exit; }; done
exit
}
`;
}

/** Many users of csh have it hand over to bash. This announces `reader` with 1 only if a csh reads it. */
export function readerProbe(marker: string): string {
  return `${EMPTY_ANSWERS}printf '%s:%s %s\\n' ${marker} reader "$?PATH"\n`;
}

/** What goes on from {@link readerProbe}, given its answer. */
export function scriptForReader(marker: string, answer: string): string {
  return answer === '1'
    ? cshScript(marker)
    : `export TRELLIS_LINK='7 8'; eval "$TRELLIS_SCRIPT" 7<&0 8>&1 </dev/null; exit\n`;
}

function cshScript(marker: string): string {
  return `${announce(marker, 'set-up')}
eval $TRELLIS_SETUP:q
if ($status != 0) exit 1
${announce(marker, 'python')}
set python = \`printenv TRELLIS_FIND | sh\`
exec env "$python" ${PYTHON_ARGUMENTS}
exit 1
`;
}

/** The colon is added in printing, so that a shell that traces its commands announces nothing early. */
function announce(marker: string, stage: string): string {
  return `printf '%s:%s\\n' ${marker} ${stage}`;
}

/** Python that builds the helper's modules in memory. JSON's strings are Python's too. */
function loader(marker: string): string {
  return `import sys, types
for name in ("SETUP", "FIRST_PATH", "RESTORE_PATH", "FIND", "HELPER", "SCRIPT"):
    del os.environ["TRELLIS_" + name]
for standard, moved in enumerate(os.environ.pop("TRELLIS_LINK", "").split()):
    try:
        os.dup2(int(moved), standard)
    except OSError:
        sys.exit("${marker}:%s" % "closed")
    os.close(int(moved))
sys.stdin, sys.stdout = open(0, closefd=False), open(1, "w", closefd=False)
for name, source in ${JSON.stringify(MODULES)}:
    module = sys.modules["trellis_" + name] = types.ModuleType("trellis_" + name)
    exec(compile(source, module.__name__, "exec"), module.__dict__)
module.main("${marker}", ${HEARTBEAT_MS / 1000})`;
}
