package sparkdtc.internal

import java.io.File
import java.nio.file.{Path, Paths}

import sparkdtc.internal.key.HashAlgorithm

/** What `--checkpoints` asks for. */
sealed abstract class Mode(val name: String)

object Mode {
  case object On extends Mode("on")
  case object Off extends Mode("off")
  case object Refresh extends Mode("refresh")
  case object Verify extends Mode("verify")
  case object Strict extends Mode("strict")

  val all: Seq[Mode] = Seq(On, Off, Refresh, Verify, Strict)
}

/** Whether checkpoints are placed where the code has no mark. */
sealed abstract class Injection(val name: String)

object Injection {
  case object Off extends Injection("false")

  /** Work on small inputs first runs as it is, and is stored after its test if it proved slow. */
  case object Measured extends Injection("true")

  /** Every action is tried at once: a submitted job has no "after its test". */
  case object Eager extends Injection("eager")

  val all: Seq[Injection] = Seq(Off, Measured, Eager)
}

/** The `spark.dtc.*` settings. */
final case class Settings(
    store: String,
    readStore: Option[String],
    mode: Mode,
    format: Option[String],
    hash: HashAlgorithm,
    injection: Injection,
    projectCode: Seq[Path],
    trustedLibraries: Seq[String],
    digestCache: Option[Path]
)

object Settings {
  val formats: Seq[String] = Seq("java", "kryo", "avro", "parquet")

  /** None when checkpoints are off or there is no store, as in production. */
  def read(conf: String => Option[String]): Option[Settings] = {
    def get(name: String): Option[String] = conf(s"spark.dtc.$name").map(_.trim).filter(_.nonEmpty)
    def list(name: String, separator: String): Seq[String] =
      get(name).toSeq.flatMap(_.split(separator)).map(_.trim).filter(_.nonEmpty)
    def choice[T](name: String, choices: Seq[T])(label: T => String): Option[T] =
      get(name).map(oneOf(s"spark.dtc.$name", _, choices)(label))

    get("store")
      .map { store =>
        Settings(
          store,
          get("readStore").filter(_ != store),
          choice("checkpoints", Mode.all)(_.name).getOrElse(Mode.On),
          choice("format", formats)(identity),
          choice("hash", HashAlgorithm.all)(_.name).getOrElse(HashAlgorithm.Sha256),
          choice("inject", Injection.all)(_.name).getOrElse(Injection.Off),
          list("projectCode", File.pathSeparator).map(Paths.get(_)),
          list("trustedLibraries", ","),
          get("digestCache").map(Paths.get(_))
        )
      }
      .filter(_.mode != Mode.Off)
  }

  def oneOf[T](what: String, value: String, choices: Seq[T])(label: T => String): T =
    choices.find(label(_).equalsIgnoreCase(value)).getOrElse {
      val valid = choices.map(label).mkString(", ")
      throw new IllegalArgumentException(s"""$what cannot be "$value". Use one of: $valid.""")
    }
}
