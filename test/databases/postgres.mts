// A PostgreSQL server of the test's own, on a socket in a temporary folder. POSTGRES_BIN names the folder of its programs.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const DEBIAN = '/usr/lib/postgresql';

export function startPostgres() {
  const bin = process.env.POSTGRES_BIN ?? join(DEBIAN, readdirSync(DEBIAN).at(-1), 'bin');
  const host = mkdtempSync(join(tmpdir(), 'splash-ml-'));
  chmodSync(host, 0o777);
  // It refuses to run as root.
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  const run = (program, ...args) =>
    execFileSync(join(bin, program), ['-D', join(host, 'data'), ...args], {
      ...user,
      cwd: host,
      stdio: 'ignore',
    });
  run('initdb', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-sync');
  run('pg_ctl', '-w', '-o', `-k ${host} -c listen_addresses=`, 'start');
  process.on('exit', () => {
    run('pg_ctl', '-m', 'immediate', 'stop');
    rmSync(host, { recursive: true });
  });
  return { host, user: 'postgres' };
}
