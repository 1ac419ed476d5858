package org.apache.spark.sql.dtc.runner

import java.util.concurrent.ConcurrentHashMap

import scala.util.control.NonFatal

import org.apache.spark.sql.catalyst.expressions.codegen.{CodeAndComment, CodeGenerator}

import sparkdtc.internal.runner.{Classes, ProjectLoader}

/** Spark compiles the code that it generates once for each class loader, and each session and each warm
  * run has its own. Code that names only libraries means the same to all, so it is compiled once, for
  * the libraries' loader, and keeps what the JIT has made of it.
  */
object SharedCode {
  private val Libraries = getClass.getClassLoader

  /** A class with its package, or a name that may be one without. */
  private val ClassName = "(?<![\\w.$])(?:[a-z_][\\w$]*\\.)*[A-Z][\\w$]*".r
  private val MostVerdicts = 2000

  private val inLibraries = new ConcurrentHashMap[String, java.lang.Boolean]
  private val verdicts = new ConcurrentHashMap[String, java.lang.Boolean]
  @volatile private var judgedFor = new java.lang.ref.WeakReference[ClassLoader](null)

  /** What `CodeGenerator.compile` is to return, or null to let it do as it would. */
  def compile(source: AnyRef): AnyRef = {
    val (code, thread) = (source.asInstanceOf[CodeAndComment], Thread.currentThread)
    val own = thread.getContextClassLoader
    if ((own eq Libraries) || !isShareable(code.body)) null
    else {
      thread.setContextClassLoader(Libraries)
      try CodeGenerator.compile(code)
      catch { case NonFatal(_) => null }
      finally thread.setContextClassLoader(own)
    }
  }

  private def isShareable(body: String): Boolean = {
    val project = Classes.loader
    if ((judgedFor.get ne project) || verdicts.size > MostVerdicts) {
      verdicts.clear()
      judgedFor = new java.lang.ref.WeakReference(project)
    }
    verdicts.computeIfAbsent(body, _ => Boolean.box(namesOnlyLibraries(body, project)))
  }

  private def namesOnlyLibraries(body: String, project: ClassLoader): Boolean =
    ClassName.findAllIn(body).toSet[String].forall { name =>
      val isProjects = project match {
        case loader: ProjectLoader => loader.holds(name)
        case _                     => false
      }
      !isProjects && (!name.contains('.') || isLibrarys(name))
    }

  private def isLibrarys(name: String): Boolean = inLibraries.computeIfAbsent(
    name,
    _ => Boolean.box(Libraries.getResource(name.replace('.', '/') + ".class") != null)
  )
}
