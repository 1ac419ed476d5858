package sparkdtc.internal.code

import java.nio.file.Path

import sparkdtc.internal.key.HashAlgorithm

/** Where the line around project code runs, and how things are hashed.
  *
  * @param projectCode
  *   the jars and folders that hold project and test classes; if empty, every class folder does
  * @param trustedLibraries
  *   package prefixes of libraries that count by content but are not scanned for effects
  */
final case class CodeSettings(
    projectCode: Seq[Path],
    trustedLibraries: Seq[String],
    hash: HashAlgorithm
)
