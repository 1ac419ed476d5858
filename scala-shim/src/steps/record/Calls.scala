package org.apache.spark.sql.dtc.steps

import java.io.File
import java.lang.StackWalker.StackFrame

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.Column
import org.apache.spark.sql.dtc.compat.Dataset

import sparkdtc.internal.{Fields, Stack}

/** What Spark's woven methods call as they return. It makes a `UserCall` of what the user's code called
  * directly, and passes over the calls that Spark makes of itself.
  */
object Calls {

  /** The class with the static methods that woven code calls. */
  private val Entry = getClass.getName.stripSuffix("$")
  private val Platform = Seq("org.apache.spark.", "scala.", "java.", "jdk.", "sun.", "py4j.")

  def transformed(result: AnyRef, self: AnyRef, method: String, arguments: Array[AnyRef]): Unit =
    if (Journal.isOn) Journal.quietly {
      caller().filterNot(isLibrary).foreach { frame =>
        val values = arguments.toSeq.flatMap(flattened)
        val project = SparkContext.getActive.flatMap(_.conf.getOption("spark.dtc.project"))
        val (file, line) =
          Sources.place(
            new File(project.mkString).getAbsoluteFile,
            frame,
            method,
            isGivenAny(method, arguments)
          )
        val call = described(self, method, arguments.toSeq, values).copy(file = file, line = line)
        (result, subjectOf(self)) match {
          case (after: Dataset[_], Some(before: Dataset[_])) =>
            Journal
              .onFrames(call, before +: values.collect { case other: Dataset[_] => other }, after)
          case (after: RDD[_], Some(before: RDD[_])) =>
            val others: Seq[RDD[_]] = values.collect { case other: RDD[_] => other }
            Journal.record(call, after.context, new Work.OnRdds(before +: others, after)): Unit
          case _ => ()
        }
      }
    }

  def acted(self: AnyRef): Unit = if (Journal.isOn) Journal.quietly {
    if (caller().nonEmpty) subjectOf(self).foreach {
      case frame: Dataset[_] => Journal.afterAction(frame)
      case rdd: RDD[_]       => Journal.afterAction(rdd)
      case _                 => ()
    }
  }

  def stopping(sc: AnyRef): Unit =
    if (Journal.isOn && caller(skipsSpark = true).nonEmpty) Journal.beforeStop(sc)

  /** The frame that called the woven method, unless it is Spark's. */
  private def caller(skipsSpark: Boolean = false): Option[StackFrame] = Stack.frames { frames =>
    val outside = frames.dropWhile(_.getClassName != Entry).drop(2)
    (if (skipsSpark) outside else outside.take(1)).find(frame => !isPlatform(frame))
  }

  private def isLibrary(frame: StackFrame): Boolean = frame.getClassName.startsWith("sparkdtc.")

  /** Some projects keep their code in Spark's packages. Theirs is in a folder, and not in a jar. */
  private def isPlatform(frame: StackFrame): Boolean =
    Platform.exists(frame.getClassName.startsWith) &&
      !Option(frame.getDeclaringClass.getProtectionDomain.getCodeSource)
        .flatMap(source => Option(source.getLocation))
        .exists(place => place.getProtocol == "file" && place.getPath.endsWith("/"))

  /** `na`, `groupBy`, `write` and the functions of pairs each wrap a Dataset or an RDD. */
  private def subjectOf(self: AnyRef): Option[AnyRef] =
    (self +: Fields.below(self.getClass, classOf[Object]).view.map(_.get(self))).find {
      case _: Dataset[_] | _: RDD[_] => true
      case _                         => false
    }

  /** In the source, that is, where `sortByKey()` leaves its own to their defaults. */
  private def isGivenAny(method: String, arguments: Array[AnyRef]): Boolean =
    arguments.nonEmpty && method != "sortByKey"

  private def flattened(argument: AnyRef): Seq[Any] = argument match {
    case items: Array[_]                => items.toSeq
    case items: collection.Map[_, _]    => items.keys.toSeq
    case items: Iterable[_]             => items.toSeq
    case items: java.util.Map[_, _]     => items.keySet.toArray.toSeq
    case items: java.util.Collection[_] => items.toArray.toSeq
    case one                            => Seq(one)
  }

  /** Scala has overloads where Python has defaults, so the arguments' types tell what was given. */
  private def described(
      self: AnyRef,
      method: String,
      arguments: Seq[AnyRef],
      values: Seq[Any]
  ): UserCall = {
    def texts(items: Seq[Any]): Seq[String] = items.collect { case text: String => text }
    def passed(flags: (String, Boolean)*): Set[String] = flags.filter(_._2).map(_._1).toSet
    val lists = arguments.filter(one => flattened(one) != Seq(one))
    val isNa = self.getClass.getSimpleName == "DataFrameNaFunctions"
    val call = UserCall(method, "", 0)
    method match {
      case "drop" if isNa =>
        val (how, thresh) = (texts(arguments).nonEmpty, arguments.exists(_.isInstanceOf[Integer]))
        call.copy(
          "dropna",
          passed = passed("subset" -> lists.nonEmpty, "how" -> how, "thresh" -> thresh)
        )
      case "fill" =>
        call.copy(
          "fillna",
          passed = passed("subset" -> lists.nonEmpty),
          names = texts(lists.flatMap(flattened))
        )
      case "drop" =>
        call.copy(names = texts(values), arguments = values.count(_.isInstanceOf[Column]))
      case "dropDuplicates" => call.copy(passed = passed("subset" -> arguments.nonEmpty))
      case "join" | "joinWith" =>
        call.copy(passed = passed("on" -> (arguments.size > 1), "how" -> (arguments.size > 2)))
      case "$plus$plus" => call.copy("union")
      case _            => call
    }
  }
}
