package subjects

import scala.reflect.ClassTag

import org.apache.spark.rdd.RDD
import org.scalatest.Assertion
import org.scalatest.funsuite.AnyFunSuite
import org.scalatest.matchers.should.Matchers

import sparkdtc.SparkSuite

/** Inputs hold equal rows on purpose: only those show a `distinct` that should not be there. */
abstract class SubjectSuite extends AnyFunSuite with Matchers with SparkSuite {
  def rdd[A: ClassTag](rows: A*): RDD[A] = sc.parallelize(rows, 1)

  def assertRows[A](actual: RDD[A])(expected: A*): Assertion =
    actual.collect().toList should contain theSameElementsAs expected

  def assertOrdered[A](actual: RDD[A])(expected: A*): Assertion =
    actual.collect().toList shouldBe expected.toList

  def visit(ip: String, url: String, revenue: Float, date: String = "1980-02-01"): String =
    s"$ip,$url,$date,$revenue,agent,NZL,en,word,5"
}
