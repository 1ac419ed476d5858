import type { HadoopSettings } from "../../project/hadoop/settings.js";
import { usageError } from "../../protocol/errors.js";

/** The web addresses of the namenodes behind the authority of an hdfs:// URI. */
export function namenodesOf(given: string, settings: HadoopSettings): string[] {
  const defaultFs = /^hdfs:\/\/([^/]+)/.exec(settings["fs.defaultFS"] ?? "")?.[1];
  const authority = given || defaultFs;
  if (authority === undefined) {
    throw usageError(
      "STORE_UNSUPPORTED",
      "The store's URI names no namenode, and neither does fs.defaultFS. Write it as " +
        "hdfs://HOST:PORT/folder, or set HADOOP_CONF_DIR.",
    );
  }
  const [scheme, port] =
    settings["dfs.http.policy"] === "HTTPS_ONLY" ? ["https", 9871] : ["http", 9870];
  const key = `dfs.namenode.${scheme}-address`;
  const ids = settings[`dfs.ha.namenodes.${authority}`]?.split(",") ?? [];
  const own = [...ids.map((id) => `${authority}.${id.trim()}`), authority].flatMap(
    (suffix) => settings[`${key}.${suffix}`] ?? [],
  );
  if (own.length > 0) return own.map((address) => `${scheme}://${address}`);

  const hostOf = (address: string): string => address.replace(/:\d+$/, "");
  const host = hostOf(authority);
  const named = (settings[key] ?? `${host}:${port}`).replace(/^0\.0\.0\.0(?=:)/, host);
  // Settings that describe another HDFS must not send a removal there.
  const isOther = defaultFs !== undefined && hostOf(defaultFs) !== host && hostOf(named) !== host;
  return [`${scheme}://${isOther ? `${host}:${port}` : named}`];
}
