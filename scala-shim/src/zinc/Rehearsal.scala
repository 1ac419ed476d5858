package sparkdtc.internal.runner.zinc

import java.nio.file.Files

import scala.util.Try

import sparkdtc.internal.runner.Server
import xsbti.compile.CompileProgress

/** Compiles the newest sources again while nobody waits, so that the JIT is done by the next edit. */
private[zinc] object Rehearsal {

  /** The tests that follow a compile need the cores first. */
  private val PauseMs = 3000L
  private val Rounds = 12
  private val BudgetNanos = 15L * 1000 * 1000 * 1000

  @volatile private var turn = 0
  @volatile private var rounds = 0
  @volatile private var spentNanos = 0L
  private var jobs = Seq.empty[Job]

  def prepare(real: Seq[Job]): Unit = jobs = real

  def stop(): Unit = turn += 1

  def start(): Unit = if (isWanted) {
    val (mine, real) = (turn, jobs)
    val progress = new CompileProgress {
      override def advance(done: Int, all: Int, last: String, next: String): Boolean = turn == mine
    }
    val thread = new Thread(() => {
      Thread.sleep(PauseMs)
      val work = Server.home.get.resolve(s"rehearsal-$mine")
      Try {
        val samples = real.flatMap(sample(_, work)).takeRight(2)
        while (turn == mine && isWanted) {
          val started = System.nanoTime()
          for (job <- samples if turn == mine) Zinc.compile(job, None, Map.empty, progress)
          spentNanos += System.nanoTime() - started
          rounds += 1
        }
      }
      sbt.io.IO.delete(work.toFile)
    })
    thread.setDaemon(true)
    thread.start()
  }

  private def isWanted: Boolean = rounds < Rounds && spentNanos < BudgetNanos

  private def sample(job: Job, work: java.nio.file.Path): Option[Job] =
    job.sources
      .filterNot(one => Job.isJava(one._1))
      .maxByOption(one => Files.getLastModifiedTime(one._1))
      .map { newest =>
        val own = work.resolve(job.work.getFileName)
        Files.createDirectories(own.resolve("classes"))
        job.copy(work = own, sources = Seq(newest), classPath = job.classes +: job.classPath)
      }
}
