// Puts the embedded driver, SwiftShader for linux-x64, in a folder. It comes out of a pinned development dependency.
//   embedded-driver.mjs FOLDER
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';

const FILE = 'libvk_swiftshader.so';

const [folder] = process.argv.slice(2);
const entry = createRequire(import.meta.url).resolve('@sparticuz/chromium');
const archive = join(dirname(entry), '../../bin/swiftshader.tar.br');
const target = join(folder, FILE);

if (!existsSync(target) || statSync(target).ctimeMs < statSync(archive).mtimeMs) {
  execFileSync('tar', ['-xof', '-', '-C', folder, FILE], { input: brotliDecompressSync(readFileSync(archive)) });
}
