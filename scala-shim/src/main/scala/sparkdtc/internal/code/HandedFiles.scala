package sparkdtc.internal.code

import sparkdtc.internal.key.Doubt

/** Doubts a file that may reach a library through a generic parameter, as in json4s's `parse`.
  *
  * No descriptor shows that, and the file can travel through any amount of generic code first. So
  * it is enough that the key has both a file and such a call.
  */
private[code] final class HandedFiles(ledger: Ledger, scope: Scope) {
  import HandedFiles._

  private var hasFile = false
  private var genericCall = Option.empty[(Trail, String)]

  def sawClass(cls: Class[_]): Unit = hasFile ||= isFile(cls)

  def sawDescriptor(descriptor: String): Unit = hasFile ||= Descriptors.exists(descriptor.contains)

  def sawCall(owner: Class[_], name: String, descriptor: String, trail: Trail): Unit = {
    sawClass(owner)
    sawDescriptor(descriptor)
    if (genericCall.isEmpty && scope.origin(owner) != Origin.Platform) {
      val isGeneric = descriptor.takeWhile(_ != ')').contains("Ljava/lang/Object;")
      if (isGeneric && !NeverOpens(owner.getName) && trail.phase != Phase.MakingSession) {
        genericCall = Some(trail -> Names.ofMember(owner.getName, name))
      }
    }
  }

  def finish(): Unit = for ((trail, callee) <- genericCall if hasFile) {
    val how = s"calls $callee, which could open a File, Path or URL that this code holds"
    ledger.doubt(Doubt.External, trail, "may read a file", how)
  }
}

private object HandedFiles {
  private val Types =
    Seq("java.io.File", "java.nio.file.Path", "java.net.URL", "org.apache.hadoop.fs.Path")
  private val Descriptors = Types.map(name => "L" + name.replace('.', '/') + ";")

  private val isFile = Classes.perClass(cls => Types.exists(Classes.lineageNames(cls)))

  private val NeverOpens = Glob(
    "org.scalatest.*|org.scalactic.*|org.slf4j.*|org.apache.log4j.*|org.apache.logging.*",
    "com.typesafe.scalalogging.*|com.google.common.collect.*|com.google.common.base.*"
  )
}
