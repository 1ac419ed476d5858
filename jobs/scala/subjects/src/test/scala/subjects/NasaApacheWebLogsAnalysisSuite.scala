package subjects

class NasaApacheWebLogsAnalysisSuite extends SubjectSuite {
  import NasaApacheWebLogsAnalysis.{allRequests, sameHosts}

  private val header = "host\turl\tbytes"

  test("finds the hosts of both months, without the header") {
    val (july, august) = (rdd(header, "a\t/1\t5", "b\t/2\t5"), rdd(header, "b\t/3\t5", "c\t/4\t5"))
    assertRows(sameHosts(july, august))("b")
  }

  test("takes the first column before it looks for the header") {
    assertRows(sameHosts(rdd("host\t/1\t5", "a\t/1\t5"), rdd("host", "a")))("a")
  }

  test("lists the requests of both months once each") {
    val (july, august) = (rdd(header, "a\t/1\t5", "b\t/2\t5"), rdd(header, "b\t/2\t5", "c\t/4\t5"))
    assertRows(allRequests(july, august))("a\t/1\t5", "b\t/2\t5", "c\t/4\t5")
  }

  test("keeps requests that only resemble the header") {
    assertRows(allRequests(rdd("hostel\t/1\t5"), rdd("a\t/bytes\t5")))(
      "hostel\t/1\t5",
      "a\t/bytes\t5"
    )
  }
}
