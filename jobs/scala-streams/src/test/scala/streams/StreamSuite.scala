package streams

import org.scalatest.exceptions.TestFailedException
import org.scalatest.funsuite.AnyFunSuite

import sparkdtc.SparkSuite
import sparkdtc.temporal.{Checked, PropertyFailure}

abstract class StreamSuite extends AnyFunSuite with SparkSuite {

  /** The shrunk stream on which a faulty subject fails. */
  def counterexample(check: => Checked): Seq[Seq[Any]] =
    intercept[TestFailedException](check).getCause match {
      case failure: PropertyFailure if failure.verdict == "false" =>
        println(failure.getMessage)
        failure.stream
      case other => throw other
    }
}
