package sparkdtc.internal.runner.zinc

import java.nio.file.{Files, Path, Paths}
import java.util.{Collections, Optional}
import java.util.concurrent.TimeUnit.NANOSECONDS

import scala.collection.concurrent.TrieMap

import sbt.internal.inc.{Analysis, ExternalLookup, FarmHash, FreshCompilerCache}
import sbt.internal.inc.{IncrementalCompilerImpl, Locate, PlainVirtualFileConverter}
import sbt.util.Logger
import xsbti.{CompileFailed, VirtualFile, VirtualFileRef}
import xsbti.api.AnalyzedClass
import xsbti.compile.{AnalysisContents, Changes, CompileAnalysis, CompileOptions, CompileOrder}
import xsbti.compile.{CompileProgress, DefaultExternalHooks, DefinesClass, FileHash, IncOptions}
import xsbti.compile.{Inputs, PerClasspathEntryLookup, PreviousResult, Setup}
import xsbti.compile.TransactionalManagerType
import xsbti.compile.analysis.{ReadStamps, Stamp}

/** One call of Zinc. It never looks at a library for changes: those get another work folder. */
private[zinc] object Zinc {
  private val converter = PlainVirtualFileConverter.converter
  private val jarContents = TrieMap.empty[String, DefinesClass]

  def analysisOf(contents: AnalysisContents): Analysis = contents.getAnalysis.asInstanceOf[Analysis]
  def fileOf(ref: VirtualFileRef): Path = Paths.get(ref.id)
  def refOf(file: Path): VirtualFile = converter.toVirtualFile(file)

  /** Gives the errors, with the classes as they were, or the new analysis. */
  def compile(
      job: Job,
      previous: Option[AnalysisContents],
      upstream: Map[Path, Analysis],
      progress: CompileProgress
  ): Either[String, AnalysisContents] = {
    val errors = new Errors
    val options = CompileOptions
      .of()
      .withClasspath((job.classes +: job.classPath).map(refOf).toArray)
      .withSources(job.files.map(refOf).toArray)
      .withClassesDirectory(job.classes)
      .withScalacOptions(job.scalacOptions.toArray)
      .withJavacOptions(job.javacOptions.toArray)
      .withOrder(CompileOrder.valueOf(job.order))
      .withConverter(converter)
      .withStamper(new Stamps(job))
    val lookup = new Lookup(
      job.classPath.filter(upstream.contains).map(one => one -> upstream(one))
    )
    val incremental = IncOptions
      .of()
      .withExternalHooks(new DefaultExternalHooks(Optional.of(lookup), Optional.empty()))
      .withClassfileManagerType(
        TransactionalManagerType.of(job.work.resolve("backup").toFile, Logger.Null)
      )
    val (unused, cache) = (job.work.resolve("unused"), new FreshCompilerCache)
    val setup = Setup.of(
      lookup,
      false,
      unused,
      cache,
      incremental,
      errors,
      progress,
      Array.empty[xsbti.T2[String, String]]
    )
    val before = previous.fold(
      PreviousResult
        .of(Optional.empty[CompileAnalysis](), Optional.empty[xsbti.compile.MiniSetup]())
    ) { one =>
      PreviousResult.of(one.getAnalysis, one.getMiniSetup)
    }
    try {
      val inputs = Inputs.of(Compilers.of(job, errors), options, setup, before)
      val result = new IncrementalCompilerImpl().compile(inputs, Logger.Null)
      Right(AnalysisContents.create(result.analysis, result.setup))
    } catch { case _: CompileFailed if errors.text.nonEmpty => Left(errors.text) }
  }

  private final class Stamps(job: Job) extends ReadStamps {
    private val sources = job.sources.toMap

    def source(file: VirtualFile): Stamp = FarmHash.fromLong(sources(fileOf(file)))
    def library(file: VirtualFileRef): Stamp = FarmHash.fromLong(0)
    def product(ref: VirtualFileRef): Stamp = {
      val file = fileOf(ref)
      if (!Files.exists(file)) FarmHash.fromLong(0)
      else FarmHash.fromLong(Files.getLastModifiedTime(file).to(NANOSECONDS) ^ Files.size(file))
    }

    def getAllLibraryStamps(): java.util.Map[VirtualFileRef, Stamp] = Collections.emptyMap()
    def getAllSourceStamps(): java.util.Map[VirtualFileRef, Stamp] = Collections.emptyMap()
    def getAllProductStamps(): java.util.Map[VirtualFileRef, Stamp] = Collections.emptyMap()
  }

  private final class Lookup(upstream: Seq[(Path, Analysis)])
      extends ExternalLookup
      with PerClasspathEntryLookup {
    def analysis(entry: VirtualFile): Optional[CompileAnalysis] =
      Optional.ofNullable(upstream.find(_._1 == fileOf(entry)).map(_._2).orNull)

    def definesClass(entry: VirtualFile): DefinesClass = name =>
      if (!entry.id.endsWith(".jar")) Locate.definesClass(entry)(name)
      else jarContents.getOrElseUpdate(entry.id, Locate.definesClass(entry))(name)

    def lookupAnalyzedClass(binary: String, file: Option[VirtualFileRef]): Option[AnalyzedClass] =
      upstream.iterator
        .flatMap { case (_, one) =>
          one.relations.productClassName.reverse(binary).flatMap(one.apis.internal.get)
        }
        .nextOption()

    def changedSources(previous: CompileAnalysis): Option[Changes[VirtualFileRef]] = None
    def changedBinaries(previous: CompileAnalysis): Option[Set[VirtualFileRef]] = Some(Set.empty)
    def removedProducts(previous: CompileAnalysis): Option[Set[VirtualFileRef]] = None
    def shouldDoIncrementalCompilation(changed: Set[String], previous: CompileAnalysis): Boolean =
      true
    def hashClasspath(classPath: Array[VirtualFile]): Optional[Array[FileHash]] =
      Optional.of(Array.empty[FileHash])
  }
}
