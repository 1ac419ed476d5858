package org.apache.spark.sql.dtc.runner

import java.lang.reflect.{Field, Modifier}

import sparkdtc.internal.runner.Classes

/** Judges whether the value of a field can carry something from one test to the next. */
private[runner] object Values {
  val Fixed: String = "fixed"
  val Mutable: String = "mutable"
  val Dataset: String = "dataset"
  val Rdd: String = "rdd"

  /** Work that another thread may be doing. */
  val Pending: String = "pending"

  private val Holder = "holder"
  private val MostLookedAt = 48

  private val Spark = "org\\.apache\\.spark\\."

  /** The first rule that fits a class or, in turn, one of its superclasses decides. */
  private val Rules = Seq(
    Pending -> "java\\.lang\\.Thread|.*(Future|FutureTask|Promise)(\\$.*)?",
    Rdd -> s"$Spark(rdd\\.RDD|api\\.java\\.AbstractJavaRDDLike)",
    Dataset -> s"${Spark}sql\\.(\\w+\\.)?\\w*Dataset",
    Holder -> "scala\\.collection\\.mutable\\.WrappedArray",
    Mutable -> "scala\\.collection\\.immutable\\.(LazyList|Stream).*|.*(Iterator|Builder)",
    Holder -> ("scala\\.(collection\\.immutable\\..*|Option|Tuple\\d+|util\\.(Either|Try))|" +
      "java\\.util\\.Optional|.*\\$\\$Lambda.*"),
    Fixed -> Seq(
      "java\\.lang\\.(String|Boolean|Character|Byte|Short|Integer|Long|Float|Double|Class|Enum)",
      "java\\.(math|time|nio\\.charset|util\\.regex|util\\.logging)\\..*|sun\\.nio\\.fs\\.\\w+Path",
      "java\\.(io\\.File|net\\.UR[IL]|sql\\.(Date|Timestamp)|util\\.(UUID|Locale|TimeZone))",
      "java\\.util\\.(ImmutableCollections.*|concurrent\\.AbstractExecutorService)",
      "scala\\.(math|reflect|util\\.matching|concurrent|Enumeration|Symbol|runtime\\.BoxedUnit).*",
      s"$Spark(SparkContext|api\\.java\\.JavaSparkContext|broadcast\\..*|storage\\.StorageLevel)",
      s"${Spark}sql\\.(\\w+\\.)?(SparkSession|SQLContext|SQLImplicits|Column)",
      s"${Spark}sql\\.(types|expressions|catalyst\\.(encoders|expressions))\\..*",
      "(org\\.(scalatest|scalactic|specs2|scalacheck|slf4j|junit|json4s)|munit|utest|junit)\\..*",
      "(org\\.apache\\.(log4j|logging)|com\\.typesafe\\.(config|scalalogging))\\..*",
      "org\\.apache\\.hadoop\\.fs\\.Path"
    ).mkString("|")
  ).map { case (nature, names) => nature -> names.r.pattern }

  private val Bare = "java\\.lang\\.(Object|Record)|scala\\.runtime\\.Abstract.*".r.pattern

  private val natures = new ClassValue[String] {
    override def computeValue(kind: Class[_]): String = {
      // The probes see the project's own fields.
      val foreign = superclasses(kind).dropWhile(one => Probes.isProject(one.getName))
      val ruled = foreign.flatMap(one => Rules.find(_._2.matcher(one.getName).matches))
      val isBare = foreign.forall(one => Bare.matcher(one.getName).matches)
      ruled.headOption.fold(if (isBare) Fixed else Mutable)(_._1)
    }
  }

  private val parts = new ClassValue[Seq[Field]] {
    override def computeValue(kind: Class[_]): Seq[Field] =
      Classes.lineage(kind).flatMap(_.getDeclaredFields).filter { field =>
        !Modifier
          .isStatic(field.getModifiers) && !field.getType.isPrimitive && field.trySetAccessible
      }
  }

  /** The natures of the value, and of the first few things in it if it is only a holder. */
  def of(value: AnyRef): Set[String] = {
    val nature = natures.get(value.getClass)
    if (nature != Holder) Set(nature)
    else {
      var (found, pending, left) = (Set.empty[String], List(value), MostLookedAt)
      while (pending.nonEmpty && left > 0) {
        val inside = pending.head match {
          // The arrays of an immutable collection do not change.
          case items: Array[AnyRef]        => items.take(MostLookedAt / 8).toList
          case one if one.getClass.isArray => Nil
          case one if natures.get(one.getClass) == Holder =>
            parts.get(one.getClass).map(_.get(one)).toList
          case one =>
            found += natures.get(one.getClass)
            Nil
        }
        val isUsers = !pending.head.getClass.getName.startsWith("scala.collection.")
        if (isUsers && !pending.head.getClass.isArray && inside.exists(isArray)) found += Mutable
        pending = pending.tail ::: inside.filter(_ != null)
        left -= 1
      }
      found
    }
  }

  private def isArray(value: AnyRef): Boolean = value != null && value.getClass.isArray

  private def superclasses(kind: Class[_]): List[Class[_]] =
    if (kind == null) Nil else kind :: superclasses(kind.getSuperclass)
}
