// npm's "prepare": builds dist/, also during `npm install --global git+…`.
//
// To prepare a git dependency, npm runs `npm install` in a temporary clone, and that inherits
// --global. So it installs no compiler, and replaces the package being installed with a link to the
// clone, which is then deleted. Only Node's own modules can be counted on here.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, realpathSync, unlinkSync } from "node:fs";
import path from "node:path";

const root = realpathSync(path.join(import.meta.dirname, ".."));
const { env } = process;

function npm(cwd, ...args) {
  const local = ["--global=false", "--location=project", `--prefix=${cwd}`];
  // npm prints a tarball's name, or JSON, on this script's stdout.
  execFileSync("npm", [...args, ...local], { cwd, stdio: ["ignore", 2, 2] });
}

function install(folder, ...flags) {
  npm(folder, "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--no-dry-run", ...flags);
}

/** Puts a real folder in the link's place, since npm is still unpacking into it. */
function replaceLinkToClone() {
  if (!/[\\/]_cacache[\\/]tmp[\\/]git-clone[^\\/]*$/.test(root)) return undefined;
  const { name } = JSON.parse(readFileSync(path.join(root, "package.json"), "utf8"));
  const installed = path.join(env.npm_config_global_prefix ?? "", "lib", "node_modules", name);
  if (!existsSync(installed) || realpathSync(installed) !== root) return undefined;
  unlinkSync(installed);
  for (const file of ["package.json", "package-lock.json", "bin"]) {
    cpSync(path.join(root, file), path.join(installed, file), { recursive: true });
  }
  return installed;
}

const installed = replaceLinkToClone();
if (!existsSync(path.join(root, "node_modules", "typescript"))) install(root, "--include=dev");
npm(root, "run", "build");
// The dependencies that npm had unpacked there went with the folder that the link replaced.
if (installed) install(installed, "--omit=dev", "--include=prod");
