package subjects

class ScanQuerySuite extends SubjectSuite {
  test("gives the url and the rank of a page") {
    assertRows(ScanQuery.highlyRanked(rdd("a,500,1")))("a" -> 500)
  }

  test("keeps only ranks above 300") {
    assertRows(ScanQuery.highlyRanked(rdd("a,300,1", "b,301,1")))("b" -> 301)
  }

  test("keeps equal rows") {
    assertRows(ScanQuery.highlyRanked(rdd("a,500,1", "a,500,1")))("a" -> 500, "a" -> 500)
  }
}
