package subjects

class AggregationQuerySuite extends SubjectSuite {
  test("adds up the revenue of addresses whose first seven characters agree") {
    val visits =
      rdd(visit("10.0.0.1", "a", 2), visit("10.0.0.2", "b", 5), visit("10.0.1.1", "a", 3))
    assertRows(AggregationQuery.revenueByNetwork(visits))("10.0.0." -> 7f, "10.0.1." -> 3f)
  }

  test("counts equal visits twice") {
    val visits = rdd(visit("10.0.0.1", "a", 2), visit("10.0.0.1", "a", 2))
    assertRows(AggregationQuery.revenueByNetwork(visits))("10.0.0." -> 4f)
  }
}
