package sparkdtc.internal

import java.nio.charset.StandardCharsets.UTF_8
import java.nio.file.{Files, Path}

import org.scalatest.funsuite.AnyFunSuite

class DeclaredDataSuite extends AnyFunSuite {
  private def inProject(check: (Path, Path) => Any): Unit = Malformed.inFolder { project =>
    Files.writeString(
      project.resolve("harness.config.json"),
      "\uFEFF" + """{ /* a comment */ "data": {"orders": "in/a", "remote": "s3a://bucket/x",},}"""
    )
    check(project, project.resolve("module"))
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

  private def ordersIn(config: Array[Byte], project: Path): String = {
    Files.write(project.resolve("harness.config.json"), config)
    DeclaredData.find("orders", Map.empty, project)
  }

  for ((form, data) <- Seq("a list" -> "[\"orders=in/a\"]", "lines" -> "\"b=c\\norders=in/a\""))
    test(s"data may be declared as $form, as for the command") {
      Malformed.inFolder { project =>
        assert(ordersIn(s"""{"data": $data}""".getBytes(UTF_8), project) == s"$project/in/a")
      }
    }

  for (
    (config, problem) <- Seq(
      "{\n\"data\": hunter2}" -> "cannot be read as JSON at line 2",
      "{}\n\n}" -> "cannot be read as JSON at line 3",
      "" -> "does not hold a JSON object",
      " " * (1 << 20) + "{}" -> "is larger than 1 MB",
      """{"data": {"orders": 5}}""" -> """gives "orders" no path or URI""",
      """{"data": 5}""" -> """has "data" that is not an object, such as { "orders": "in/orders" }"""
    )
  ) test(s"a config file is refused that $problem") {
    Malformed.inFolder { project =>
      val error = intercept[IllegalArgumentException](ordersIn(config.getBytes(UTF_8), project))
      assert(error.getMessage == s"$project/harness.config.json $problem. Correct it.")
    }
  }

  test("any damage to the config file gives a place, or an error with a next step") {
    Malformed.inFolder { project =>
      val sound = """{"master": "local", /* c */ "data": {"orders": "in/a", "b": "s3a://b/x"}}"""
      for ((clue, bytes) <- Malformed.copiesOf(sound)) withClue(clue) {
        try assert(ordersIn(bytes, project).startsWith("/"))
        catch {
          case absent: NoSuchElementException  => assert(absent.getMessage.contains("--data"))
          case wrong: IllegalArgumentException => assert(wrong.getMessage.endsWith("Correct it."))
        }
      }
    }
  }
}
