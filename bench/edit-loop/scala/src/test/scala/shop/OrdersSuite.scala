package shop

import java.nio.file.{Files, Paths}

import org.apache.spark.sql.{DataFrame, SparkSession}
import org.scalatest.BeforeAndAfterAll
import org.scalatest.funsuite.AnyFunSuite

final case class Order(id: Int, customer: String, quantity: Int, price: Int)

class OrdersSuite extends AnyFunSuite with BeforeAndAfterAll {
  // The benchmark edits this and the code together, so a run of old code fails.
  private val revision = Files.readString(Paths.get("revision.txt")).trim
  private lazy val spark = SparkSession.builder().master("local[2]").getOrCreate()

  override def afterAll(): Unit = spark.stop()

  private def rows = spark.createDataFrame(
    Seq(Order(1, " Ada", 2, 5), Order(2, "ada ", 1, 30), Order(3, "Bob", 4, 5), Order(4, "Cy", 0, 9))
  )

  private def column(frame: DataFrame, name: String) =
    frame.collect().map(_.getAs[Any](name).toString).sorted.mkString(" ")

  test("drops empty orders")(assert(column(Orders.clean(rows), "id") == "1 2 3"))

  test("tidies names")(assert(column(Orders.clean(rows), "customer") == "ada ada bob"))

  test("totals each order")(assert(column(Orders.clean(rows), "total") == "10 20 30"))

  test("stamps the revision") {
    assert(column(Orders.clean(rows), "revision") == s"$revision $revision $revision")
  }

  test("counts orders")(assert(Orders.clean(rows).count() == 3))

  test("sums revenue")(assert(column(Orders.revenue(rows), "revenue") == "20 40"))

  test("joins cities") {
    val cities = spark.createDataFrame(Seq("ada" -> "Oslo", "bob" -> "Rome")).toDF("customer", "city")
    assert(column(Orders.withCities(rows, cities), "city") == "Oslo Oslo Rome")
  }

  test("finds largest orders")(assert(column(Orders.largest(rows), "id") == "2 3"))

  test("sizes orders")(assert(column(Orders.sizes(rows), "size") == "big big small"))

  test("codes customers") {
    assert(column(Orders.codes(rows), "code") == s"a$revision a$revision b$revision")
  }
}
