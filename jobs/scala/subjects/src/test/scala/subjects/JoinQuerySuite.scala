package subjects

class JoinQuerySuite extends SubjectSuite {
  import JoinQuery.bestVisitors

  test("gives each address its revenue and the mean rank of its pages") {
    val visits = rdd(visit("1", "a", 2), visit("1", "b", 5))
    assertRows(bestVisitors(rdd("a,10,1", "b,21,1"), visits))(("1", 7f, 15))
  }

  test("counts only visits strictly within the first quarter of 1980") {
    val dates = Seq("1980-01-01" -> 1f, "1980-01-02" -> 2f, "1980-03-31" -> 4f, "1980-04-01" -> 8f)
    val visits = dates.map { case (date, revenue) => visit("1", "a", revenue, date) }
    assertRows(bestVisitors(rdd("a,10,1"), rdd(visits: _*)))(("1", 6f, 10))
  }

  test("leaves out pages without visits, and visits without a ranking") {
    val visits = rdd(visit("1", "a", 2), visit("2", "c", 5))
    assertRows(bestVisitors(rdd("a,10,1", "b,20,1"), visits))(("1", 2f, 10))
  }

  test("counts equal rankings and equal visits twice") {
    val visits = rdd(visit("1", "a", 2), visit("1", "a", 2))
    assertRows(bestVisitors(rdd("a,10,1", "a,10,1"), visits))(("1", 8f, 10))
  }

  test("puts the highest revenue first") {
    val revenues = Seq(3, 7, 1, 8, 5, 2, 6, 4)
    val visits = revenues.map(revenue => visit(s"$revenue", "a", revenue.toFloat))
    val expected = (8 to 1 by -1).map(revenue => (s"$revenue", revenue.toFloat, 10))
    assertOrdered(bestVisitors(rdd("a,10,1"), rdd(visits: _*)))(expected: _*)
  }
}
