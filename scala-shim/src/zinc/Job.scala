package sparkdtc.internal.runner.zinc

import java.nio.file.{Path, Paths}

import sparkdtc.internal.runner.Fields

/** Sources that one run of a compiler takes; see `harness/project/incremental/compiler.ts`.
  *
  * @param work
  *   where its classes and their analysis are kept. Other libraries or options get another folder.
  * @param draft
  *   where to leave the result, unless the command has it already
  * @param sources
  *   each with a stamp that no later edit keeps
  */
private[zinc] final case class Job(
    work: Path,
    draft: Option[Path],
    sources: Seq[(Path, Long)],
    classPath: Seq[Path],
    scala: ScalaRelease,
    scalacOptions: Seq[String],
    javacOptions: Seq[String],
    order: String
) {
  def classes: Path = work.resolve("classes")
  def files: Seq[Path] = sources.map(_._1)
}

private[zinc] final case class ScalaRelease(version: String, jars: Seq[Path], bridge: Path)

private[zinc] object Job {
  def read(fields: Fields): Job = {
    def path(of: Fields, name: String) = Paths.get(of.text(name).get)
    def paths(of: Fields, name: String) = of.texts(name).map(Paths.get(_))
    val scala = fields.obj("scala")
    Job(
      path(fields, "work"),
      fields.text("draft").map(Paths.get(_)),
      fields.objects("sources").map { one =>
        path(one, "file") -> java.lang.Long.parseUnsignedLong(one.text("stamp").get.take(16), 16)
      },
      paths(fields, "classPath"),
      ScalaRelease(scala.text("version").get, paths(scala, "jars"), path(scala, "bridge")),
      fields.texts("scalacOptions"),
      fields.texts("javacOptions"),
      fields.text("order").get
    )
  }

  def isJava(file: Path): Boolean = file.toString.endsWith(".java")
}
