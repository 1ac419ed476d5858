package sparkdtc.internal.runner.zinc

import java.io.IOException
import java.nio.file.{Files, Path, StandardCopyOption}

import scala.jdk.StreamConverters._
import scala.util.Using

private[zinc] object Folders {

  def filesUnder(folder: Path): List[Path] =
    if (!Files.isDirectory(folder)) Nil
    else
      Using.resource(Files.find(folder, Int.MaxValue, (_, is) => !is.isDirectory))(_.toScala(List))

  /** Fills `to` with the classes of `from`, as links that later builds share. They lead to copies in
    * `frozen`, which are replaced and never written to, whereas a compiler may write over its own.
    */
  def publish(from: Path, frozen: Path, to: Path): Unit = {
    val names = filesUnder(from).map(from.relativize)
    val wanted = names.map(frozen.resolve).toSet
    filesUnder(frozen).filterNot(wanted).foreach(Files.delete)
    Files.createDirectories(to)
    for (root <- Seq(frozen, to); folder <- names.map(root.resolve(_).getParent).distinct)
      Files.createDirectories(folder)
    for (name <- names) {
      val (file, copy) = (from.resolve(name), frozen.resolve(name))
      if (!isCopy(file, copy)) {
        val draft = frozen.resolve("draft")
        Files.write(draft, Files.readAllBytes(file))
        Files.move(draft, copy, StandardCopyOption.ATOMIC_MOVE)
      }
      try Files.createLink(to.resolve(name), copy)
      catch {
        case _: IOException | _: UnsupportedOperationException => Files.copy(copy, to.resolve(name))
      }
    }
  }

  private def isCopy(file: Path, copy: Path): Boolean =
    Files.exists(copy) && Files.mismatch(file, copy) < 0
}
