package org.apache.spark.sql.dtc.runner

import java.net.{InetSocketAddress, URI, URL}
import java.util.concurrent.ConcurrentHashMap
import java.util.function.BiConsumer

import org.apache.hadoop.fs.{Path => HadoopPath}

/** Puts into the ledger what `Taps` report: files, resources, variables, programs and connections. */
private[runner] object Outside extends BiConsumer[String, Array[AnyRef]] {
  private val Passing =
    "(java|javax|jdk|sun|com\\.sun|scala|org\\.apache\\.spark\\.sql\\.dtc\\.runner)\\.".r
  private val Platform = ("(py4j|sparkdtc|org\\.xerial|org\\.apache\\.hadoop(?!\\.h(ive|base))|" +
    "org\\.apache\\.spark(?!.*(PipedRDD|ScriptTransformation|\\.streaming\\.)))\\.").r
  private val SparkThreads = "(rpc|shuffle|files)-client".r

  private val isBusy = new ThreadLocal[AnyRef]

  /** None while nothing is traced. */
  @volatile var files: Option[FilePlaces] = None

  /** What libraries have read. They keep it for as long as the JVM lives, so it counts for all. */
  val kept: java.util.Set[(String, String)] = ConcurrentHashMap.newKeySet[(String, String)]()

  @volatile var runDoubt: Option[String] = None

  def doubtRun(reason: String): Unit = runDoubt = Some(reason)

  // A class loader may be the caller, so the way out for its files must load no class.
  override def accept(meaning: String, arguments: Array[AnyRef]): Unit = {
    val places = files
    if (places.isDefined && !isOfLoader(places.get, meaning, arguments) && isBusy.get == null) {
      isBusy.set(this)
      try note(places.get, meaning, arguments.toList)
      catch {
        // The caller would have met it a few frames later.
        case full: VirtualMachineError => throw full
        case thrown: Throwable         => doubtRun(s"tracing failed ($thrown)")
      } finally isBusy.remove()
    }
  }

  /** For our own look at files. */
  def unnoticed[A](body: => A): A = {
    isBusy.set(this)
    try body
    finally isBusy.remove()
  }

  private def isOfLoader(places: FilePlaces, meaning: String, arguments: Array[AnyRef]): Boolean =
    meaning match {
      case "resource" => String.valueOf(arguments(1)).endsWith(".class")
      case "url"      => arguments(0).asInstanceOf[URL].getProtocol.matches("file|jar|jrt")
      case "read" | "open" =>
        val name = String.valueOf(arguments(0))
        name.endsWith(".class") || places.isLibrary(name)
      case _ => false
    }

  private def note(places: FilePlaces, meaning: String, arguments: List[AnyRef]): Unit = {
    val ledger = Probes.ledger
    (meaning, arguments) match {
      case ("read", file :: _)   => places.read(file, Use.Path)
      case ("list", folder :: _) => places.read(folder, Use.Listed)
      case ("write", file :: _)  => places.write(file)
      case ("create", file :: _) => places.create(file)
      case ("open", file :: mode :: _) =>
        val options = String.valueOf(mode)
        val writes = options.startsWith("rw") || Seq("WRITE", "APPEND").exists(options.contains)
        if (writes) places.write(file)
        if (!writes || options.startsWith("rw") || options.contains("READ"))
          places.read(file, Use.Path)
      case ("copy" | "move", from :: to :: _) =>
        places.read(from, Use.Path)
        if (meaning == "move") places.write(from)
        places.write(to)
      // Executors may list these, out of our sight.
      case ("trees", _ :: _ :: (roots: collection.Seq[_]) :: _) if Report.isRemote =>
        roots.collect { case root: HadoopPath => root.toUri }.filter(isLocal).foreach { root =>
          places.read(new java.io.File(root.getPath), Use.Tree)
        }
      case ("uri", (uri: URI) :: _) if !isLocal(uri) && !places.isStore(uri) && !isEngineStoring =>
        ledger.stamp(Use.Unseen, s"files on ${uri.getScheme}://${Option(uri.getHost).mkString}")
      case ("resource", _ :: (name: String) :: _) => byCaller(Use.Code, s"f:$name")
      case ("variable", (name: String) :: _) if !name.startsWith("HARNESS_") =>
        byCaller(Use.Variable, name)
      case ("process", _) if !isPlatform => ledger.stamp(Use.Doubt, "it starts another program")
      case ("url", (url: URL) :: _) if !isPlatform =>
        ledger.stamp(Use.Unseen, s"a connection to ${url.getHost}")
      case ("connect", _ :: address :: _) if !isPlatform =>
        val host = Some(address).collect { case one: InetSocketAddress => one.getHostString }
        ledger.stamp(Use.Unseen, s"a connection to ${host.getOrElse("a socket")}")
      case ("lambda", List(_, _, _, _, owner: String, name, descriptor, _, held: Array[AnyRef])) =>
        if (Probes.project.has(owner))
          ledger.stamp(Use.Code, s"${Use.Function}$owner.$name$descriptor")
        for (one <- held if one != null && Probes.isProject(one.getClass.getName))
          ledger.stamp(Use.Code, Report.Captured + one.getClass.getName.replace('.', '/'))
      case _ => ()
    }
  }

  /** The second is the local disk as temporal properties reach it. */
  private def isLocal(uri: URI): Boolean =
    Option(uri.getScheme).forall(scheme => scheme == "file" || scheme == "sparkdtc-local")

  private def byCaller(kind: String, name: String): Unit = if (!kept.contains(kind -> name)) {
    if (caller.exists(Probes.isProject)) Probes.ledger.stamp(kind, name) else kept.add(kind -> name)
  }

  private def isPlatform: Boolean =
    SparkThreads.findPrefixOf(Thread.currentThread.getName).isDefined ||
      caller.exists(name => !Probes.isProject(name) && Platform.findPrefixOf(name).isDefined)

  private def isEngineStoring: Boolean = stack.exists(_.startsWith("sparkdtc.internal.store."))

  private def caller: Option[String] = stack.find { name =>
    Passing.findPrefixOf(name).isEmpty && !name.endsWith(".runner.ProjectLoader")
  }

  private def stack: Iterator[String] = new Throwable().getStackTrace.iterator.map(_.getClassName)
}
