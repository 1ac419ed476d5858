package sparkdtc.internal.runner.zinc

import java.nio.channels.FileChannel
import java.nio.file.{Files, Path, StandardOpenOption}

import scala.util.Using

import sbt.internal.inc.Analysis
import sparkdtc.internal.runner.{Fields, Server}

/** The warm compiler. A request has jobs, each after those that it needs. A job's draft gets its
  * `index` once it is whole. The answer has the `errors` of the first job that fails, if one does.
  */
object CompileServer {
  private var workspaces = Map.empty[Path, Workspace]

  def main(args: Array[String]): Unit = Server.serve(answer, () => tidy())

  private def answer(request: Fields): Map[String, Any] = {
    Rehearsal.stop()
    val jobs = request.objects("jobs").map(Job.read)
    Using.Manager { use =>
      // The command's own lock ends with the command, which this JVM may outlive by a moment.
      for (work <- jobs.map(_.work).sorted) {
        val file = Files.createDirectories(work).resolve("lock")
        use(FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE)).lock()
      }
      workspaces =
        jobs.map(_.work).map(at => at -> workspaces.getOrElse(at, new Workspace(at))).toMap
      val start: Either[String, Map[Path, Analysis]] = Right(Map.empty)
      val done = jobs.foldLeft(start)((before, job) => before.flatMap(build(job, _)))
      Rehearsal.prepare(jobs)
      Map[String, Any]("errors" -> done.left.toOption)
    }.get
  }

  private def build(job: Job, upstream: Map[Path, Analysis]): Either[String, Map[Path, Analysis]] =
    workspaces(job.work).update(job, upstream).map { analysis =>
      for (draft <- job.draft) {
        Folders.publish(job.classes, job.work.resolve("frozen"), draft.resolve("classes"))
        Files
          .writeString(draft.resolve("index"), Horizon.topLevel(analysis).sorted.mkString("\u0000"))
      }
      upstream + (job.classes -> analysis)
    }

  private def tidy(): Unit = {
    workspaces.values.foreach(_.save())
    Rehearsal.start()
  }
}
