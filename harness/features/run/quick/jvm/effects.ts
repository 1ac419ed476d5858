import type { Ref } from "../../../../project/build/constant-pool.js";

const FINDS_CLASS =
  /^(java\/lang\/Class\.forName|java\/\w+\/\w*ClassLoader\.loadClass|java\/util\/ServiceLoader\.load|scala\/tools\/.*)$/;
const CALLS_BY_NAME =
  /^(java\/lang\/reflect\/(Method\.invoke|Constructor\.newInstance)|java\/lang\/Class\.newInstance|java\/lang\/invoke\/MethodHandles\$Lookup\.find\w+|scala\/reflect\/api\/\S+\.reflect\w*)$/;
const READS_RESOURCE = /\.(get(System)?Resource\w*|fromResource|getBundle)$/;
const LEAVES_JVM = new RegExp(
  `^(${[
    String.raw`java/io/(File\w*|RandomAccessFile)\.`,
    String.raw`java/nio/(file/(Files|FileSystems)|channels/\w+)\.`,
    String.raw`java/util/(zip/ZipFile|jar/JarFile)\.`,
    String.raw`java/net/(\w*Socket|http/\w+)\.|java/net/URL\.(open|getContent)|java/sql/DriverManager`,
    String.raw`java/lang/(ProcessBuilder\.|Runtime\.exec|System\.(getenv|load))`,
    String.raw`scala/io/Source\$\.from(File|UR[IL])|scala/reflect/io/`,
    String.raw`scala/sys/(process/|package\$\.env)|scala/util/Properties\$\.env`,
    String.raw`org/apache/spark/SparkFiles`,
  ].join("|")})`,
);
/** Libraries that reach files only by way of `LEAVES_JVM`. */
const KNOWN =
  /^(\[|javax?\/|scala\/|sparkdtc\/|munit\/|org\/(apache\/(spark|commons\/(lang|math)3?|log4j|logging)|slf4j|scalatest|scalactic|junit|json4s)\/|com\/(fasterxml\/jackson|typesafe\/scalalogging)\/)/;

const nameOf = ({ owner, name }: Ref): string => `${owner}.${name}`;

/** What a call into a library may do that the project's bytecode does not show. */
export const effects = {
  findsClass: (call: Ref): boolean => FINDS_CLASS.test(nameOf(call)),
  callsByName: (call: Ref): boolean => CALLS_BY_NAME.test(nameOf(call)),
  readsResource: (call: Ref): boolean => READS_RESOURCE.test(nameOf(call)),
  mayReadOutside: (call: Ref): boolean => LEAVES_JVM.test(nameOf(call)) || !KNOWN.test(call.owner),
};
