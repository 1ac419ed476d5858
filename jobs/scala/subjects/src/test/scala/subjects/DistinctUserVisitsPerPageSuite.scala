package subjects

class DistinctUserVisitsPerPageSuite extends SubjectSuite {
  test("gives each page the set of its visitors") {
    val visits = rdd(visit("1", "a", 1), visit("2", "a", 1), visit("1", "a", 1), visit("3", "b", 1))
    assertRows(DistinctUserVisitsPerPage.visitors(visits))("a" -> Set("1", "2"), "b" -> Set("3"))
  }
}
