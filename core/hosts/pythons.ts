/** Where a login, a pool and a job look for Python. The third is all that a plain RHEL 8 has. */
export const PYTHONS = ['python3', 'python', '/usr/libexec/platform-python', '/usr/bin/python3'] as const;

/** Shell text that prints the path of the first that works and is 3.6 or later, and nothing if none is. */
export const FIND_PYTHON = `for name in ${PYTHONS.join(' ')}; do
  "$name" -I -S -c 'import sys; sys.exit(sys.version_info < (3, 6))' 2>/dev/null && command -v "$name" && exit
done`;
