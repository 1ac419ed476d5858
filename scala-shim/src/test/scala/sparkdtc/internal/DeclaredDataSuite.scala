package sparkdtc.internal

import java.nio.file.{Files, Path}

import org.scalatest.funsuite.AnyFunSuite

class DeclaredDataSuite extends AnyFunSuite {
  private def inProject(check: (Path, Path) => Any): Unit = {
    val project = Files.createTempDirectory("declared")
    val config = Files.writeString(
      project.resolve("harness.config.json"),
      "\uFEFF" + """{ /* a comment */ "data": {"orders": "in/a", "remote": "s3a://bucket/x",},}"""
    )
    try check(project, project.resolve("module")): Unit
    finally Seq(config, project).foreach(Files.delete)
  }

  test("without the command, the nearest config file says where data is") {
    inProject { (project, module) =>
      assert(DeclaredData.find("orders", Map.empty, module) == s"$project/in/a")
      assert(DeclaredData.find("remote", Map.empty, module) == "s3a://bucket/x")
    }
  }

  test("the variable beats the config file") {
    inProject { (_, module) =>
      val env = Map("HARNESS_DATA" -> "orders=hdfs://host/year=2020\nnear=a.txt")
      assert(DeclaredData.find("orders", env, module) == "hdfs://host/year=2020")
      assert(DeclaredData.find("near", env, module) == s"$module/a.txt")
      val error = intercept[NoSuchElementException](DeclaredData.find("order", env, module))
      assert(error.getMessage.contains("Declared: near, orders, remote"))
    }
  }
}
