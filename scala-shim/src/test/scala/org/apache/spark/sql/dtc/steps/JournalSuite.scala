package org.apache.spark.sql.dtc.steps

import org.scalatest.funsuite.AnyFunSuite
import org.scalatest.matchers.should.Matchers._

class JournalSuite extends AnyFunSuite {
  test("a fault in logging does not reach the job, even one without a message") {
    noException should be thrownBy Journal.quietly(throw new IllegalArgumentException)
  }
}
