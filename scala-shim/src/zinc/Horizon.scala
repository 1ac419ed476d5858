package sparkdtc.internal.runner.zinc

import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Path}
import java.util.UUID

import sbt.internal.inc.Analysis

/** What can change the meaning of a source that, as far as Zinc knows, does not depend on it.
  *
  * @param classes
  *   each class in sight, with its file and a digest of its API. A new one may hide a name, or be a
  *   duplicate. Of a changed one, a macro or a folded constant may have used more than Zinc saw.
  * @param everywhere
  *   a digest of package objects, whose members need no import, and of all that a macro may run
  * @param java
  *   a digest of the Java sources, since javac inlines some constants without a trace
  */
private[zinc] final case class Horizon(classes: Set[String], everywhere: String, java: String) {

  /** The sources to compile again, if they were compiled with `before` in sight. */
  def doubted(before: Horizon, sources: Seq[Path]): Seq[Path] = {
    val words = newWords(before)
    def mentions(file: Path): Boolean = {
      val text = new String(Files.readAllBytes(file), UTF_8)
      // A name with a dollar is encoded, so the source spells it in another way.
      words.exists(word => word.contains('$') || text.contains(word))
    }
    sources.filter { file =>
      everywhere != before.everywhere || (java != before.java && Job.isJava(file)) ||
      (words.nonEmpty && mentions(file))
    }
  }

  def text: String = (Seq(everywhere, java) ++ classes).mkString("\u0000")

  /** The simple names of new or changed classes, and of new packages. */
  private def newWords(before: Horizon): Set[String] = {
    def parts(entry: String) = entry.takeWhile(_ != '\t').split('.').toList
    lazy val packages = before.classes.flatMap(parts(_).init.inits)
    (classes -- before.classes).map(parts).flatMap { name =>
      name.last +: name.init.inits.filter(one => one.nonEmpty && !packages(one)).map(_.last).toList
    }
  }
}

private[zinc] object Horizon {
  def of(own: Analysis, upstream: Seq[Analysis]): Horizon = {
    val all = own +: upstream
    val packageObjects = all.flatMap(_.apis.internal).collect {
      case (name, api) if name == "package" || name.endsWith(".package") => s"$name ${api.apiHash}"
    }
    val forMacros = if (all.exists(hasMacro)) upstream.flatMap(stamps(_, _ => true)) else Nil
    val java = all.flatMap(stamps(_, Job.isJava))
    val classes = for {
      analysis <- all
      (source, name) <- analysis.relations.classes.all
    } yield s"$name\t${source.id}\t${analysis.apis.internal.get(name).fold(0)(_.apiHash)}"
    Horizon(classes.toSet, digest(packageObjects ++ forMacros), digest(java))
  }

  def parse(text: String): Horizon = {
    val parts = text.split('\u0000')
    Horizon(parts.drop(2).toSet, parts(0), parts(1))
  }

  def hasMacro(analysis: Analysis): Boolean = analysis.apis.internal.values.exists(_.hasMacro)

  /** Each class or object that no other holds: its name, a tab, and its source. */
  def topLevel(analysis: Analysis): Seq[String] =
    analysis.relations.classes.all.toSeq.collect {
      case (source, name)
          if analysis.relations.productClassName.forward(name).exists(Set(name, name + "$")) =>
        s"$name\t${source.id}"
    }

  private def stamps(analysis: Analysis, wanted: Path => Boolean): Seq[String] =
    analysis.stamps.sources.toSeq.collect {
      case (file, stamp) if wanted(Zinc.fileOf(file)) => s"${file.id} ${stamp.writeStamp}"
    }

  private def digest(facts: Seq[String]): String =
    UUID.nameUUIDFromBytes(facts.sorted.mkString("\n").getBytes(UTF_8)).toString
}
