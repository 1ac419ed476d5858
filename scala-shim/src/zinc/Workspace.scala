package sparkdtc.internal.runner.zinc

import java.nio.file.{Files, Path, StandardCopyOption}

import scala.util.Try

import sbt.internal.inc.{Analysis, FarmHash}
import sbt.internal.inc.consistent.ConsistentFileAnalysisStore
import sbt.util.InterfaceUtil.t2
import xsbti.compile.{AnalysisContents, AnalysisStore, CompileProgress}
import xsbti.compile.analysis.ReadWriteMappers

/** A job's work folder, and what is known of its classes.
  *
  * The knowledge may be older than the folder, after a kill or another compiler's visit. That is
  * safe: classes that it does not name are removed, and Zinc remakes those that it finds changed.
  */
private[zinc] final class Workspace(work: Path) {
  import Workspace.State

  private val file = work.resolve("analysis-1")
  private var state = load()
  private var saved = state

  /** Brings the classes up to date, or gives the errors. */
  def update(job: Job, upstream: Map[Path, Analysis]): Either[String, Analysis] = {
    val inSight = job.classPath.flatMap(upstream.get)
    def pass(from: Option[State]): Either[String, State] = {
      val known = from.fold(Set.empty[Path])(_.products)
      Folders.filesUnder(job.classes).filterNot(known).foreach(Files.delete)
      Zinc
        .compile(job, from.map(_.contents), upstream, new CompileProgress {})
        .map(contents => State(contents, Horizon.of(Zinc.analysisOf(contents), inSight)))
    }
    def whole(from: State) = pass(Some(from.doubting(job.files)))
    // A class that was due to be compiled next can cause an error that a clean build has not.
    def part(from: State, due: Set[Path]) = pass(Some(from)).left.flatMap { errors =>
      if (job.files.forall(due)) Left(errors) else whole(from)
    }
    // Compiling what is in doubt may change further APIs. The `fresh` sources have seen the change.
    def settle(before: Horizon, now: State, fresh: Set[Path], left: Int): Either[String, State] = {
      val doubted = now.horizon.doubted(before, job.files)
      if (doubted.forall(fresh)) Right(now)
      else if (left == 0) whole(now)
      else
        part(now.doubting(doubted), doubted.toSet)
          .flatMap(settle(now.horizon, _, doubted.toSet, left - 1))
    }
    def increment(before: State): Either[String, State] = {
      val horizon = Horizon.of(before.analysis, inSight)
      val start = before.doubting(horizon.doubted(before.horizon, job.files))
      val due = start.edited(job)
      part(start, due).flatMap { now =>
        // A clean build refuses a macro that is used beside its definition.
        if (now.hasMacro && !job.files.forall(due) && (due.nonEmpty || !before.hasMacro)) whole(now)
        else settle(horizon, now, due, Workspace.Rounds)
      }
    }
    Files.createDirectories(job.classes)
    state.fold(pass(None))(increment).map { now =>
      val files = Folders.filesUnder(job.classes).toSet
      require(now.products.subsetOf(files), s"classes were removed from $work during a compile")
      // A file that Zinc knows no source of would be lost by the next increment.
      state = Some(now).filter(_ => files.subsetOf(now.products))
      now.analysis
    }
  }

  /** Lets the next JVM go on from here. */
  def save(): Unit = for (now <- state if !saved.exists(_.analysis eq now.analysis)) Try {
    val draft = work.resolve(s"analysis-draft-${ProcessHandle.current.pid}")
    val setup = now.contents.getMiniSetup.withExtra(Array(t2("horizon" -> now.horizon.text)))
    store(draft).set(AnalysisContents.create(now.analysis, setup))
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE)
    saved = state
  }

  private def load(): Option[State] = Try {
    val contents = store(file).unsafeGet()
    val setup = contents.getMiniSetup
    val horizon = Horizon.parse(setup.extra.head.get2)
    State(AnalysisContents.create(contents.getAnalysis, setup.withExtra(Array.empty)), horizon)
  }.toOption

  private def store(at: Path): AnalysisStore =
    ConsistentFileAnalysisStore.binary(at.toFile, ReadWriteMappers.getEmptyMappers, false, 1)
}

private object Workspace {

  /** After so many partial compiles, one of everything is quicker. */
  private val Rounds = 3

  private final case class State(contents: AnalysisContents, horizon: Horizon) {
    def analysis: Analysis = Zinc.analysisOf(contents)
    def hasMacro: Boolean = Horizon.hasMacro(analysis)
    lazy val products: Set[Path] = analysis.relations.allProducts.map(Zinc.fileOf).toSet

    def edited(job: Job): Set[Path] = job.sources.collect {
      case (file, stamp)
          if analysis.stamps.source(Zinc.refOf(file)).writeStamp !=
            FarmHash.fromLong(stamp).writeStamp =>
        file
    }.toSet

    /** Makes Zinc take these sources for edited. */
    def doubting(files: Seq[Path]): State = if (files.isEmpty) this
    else {
      val stamps = files
        .map(Zinc.refOf)
        .filter(analysis.stamps.sources.contains)
        .foldLeft(analysis.stamps)(_.markSource(_, FarmHash.fromLong(0)))
      copy(AnalysisContents.create(analysis.copy(stamps = stamps), contents.getMiniSetup))
    }
  }
}
