package sparkdtc.internal.runner

import java.io.File
import java.net.{URL, URLClassLoader}
import java.util.{Collections, Enumeration}
import java.util.concurrent.ConcurrentHashMap

/** One version of the project's classes and resources in a warm JVM. They come before the libraries',
  * as on a cold driver's class path.
  */
final class ProjectLoader(val folders: Seq[String])
    extends URLClassLoader(
      ProjectLoader.Name,
      folders.map(new File(_).toURI.toURL).toArray,
      classOf[ProjectLoader].getClassLoader
    ) {

  override def loadClass(name: String, resolve: Boolean): Class[_] =
    if (holds(name)) getClassLoadingLock(name).synchronized {
      Option[Class[_]](findLoadedClass(name)).getOrElse(findClass(name))
    }
    else Option[Class[_]](findLoadedClass(name)).getOrElse(ProjectLoader.ofLibraries(name))

  override def getResource(name: String): URL =
    Option(findResource(name)).getOrElse(getParent.getResource(name))

  override def getResources(name: String): Enumeration[URL] = {
    val all = Collections.list(findResources(name))
    all.addAll(Collections.list(getParent.getResources(name)))
    Collections.enumeration(all)
  }

  def holds(className: String): Boolean = {
    val file = className.replace('.', '/') + ".class"
    folders.exists(new File(_, file).isFile)
  }

  /** The name of a class that both the project and a library have. */
  def overridden: Option[String] = folders.iterator
    .flatMap(folder => ProjectLoader.classFiles(new File(folder), ""))
    .find(ProjectLoader.isInLibrary)
    .map(_.stripSuffix(".class").replace('/', '.'))
}

object ProjectLoader {
  val Name: String = "project"

  private val MostAbsent = 50000

  /** Scala's reflection and Spark's compiler guess at many names, and a miss searches every jar. */
  private val absent = ConcurrentHashMap.newKeySet[String]()

  private val onlyInProject = ConcurrentHashMap.newKeySet[String]()

  /** Without nested classes, which their outer ones stand for, and `module-info` and the like. */
  private def classFiles(folder: File, prefix: String): Iterator[String] =
    Option(folder.list()).iterator.flatMap(_.iterator).flatMap { name =>
      if (name.contains("$") || name.contains("-")) Iterator.empty
      else if (name.endsWith(".class")) Iterator(prefix + name)
      else classFiles(new File(folder, name), s"$prefix$name/")
    }

  private def isInLibrary(file: String): Boolean = !onlyInProject.contains(file) && {
    val isFound = getClass.getClassLoader.getResource(file) != null
    if (!isFound) onlyInProject.add(file)
    isFound
  }

  private def ofLibraries(name: String): Class[_] = {
    if (absent.contains(name)) throw new ClassNotFoundException(name)
    try getClass.getClassLoader.loadClass(name)
    catch {
      case missing: ClassNotFoundException =>
        if (absent.size < MostAbsent) absent.add(name)
        throw missing
    }
  }

  def made(value: AnyRef): Boolean = value != null && isUnder(value.getClass.getClassLoader)

  def isUnder(loader: ClassLoader): Boolean =
    loader != null && (loader.isInstanceOf[ProjectLoader] || isUnder(loader.getParent))

  /** Spark's pools outlive a run, and their threads took their loader from whoever started them. */
  def handThreadsTo(next: ClassLoader, isOld: ClassLoader => Boolean = isUnder): Unit =
    threads().filter(thread => isOld(thread.getContextClassLoader)).foreach { thread =>
      try thread.setContextClassLoader(next)
      catch { case _: SecurityException => () }
    }

  def threads(): Seq[Thread] = {
    val root = Iterator.iterate(Thread.currentThread.getThreadGroup)(_.getParent)
    val top = root.dropWhile(_.getParent != null).next()
    val all = new Array[Thread](top.activeCount * 2 + 16)
    all.take(top.enumerate(all)).toSeq
  }
}
