package dtcmutants

import java.io.FileOutputStream
import java.nio.charset.StandardCharsets.UTF_8
import java.util.concurrent.ConcurrentHashMap

/** Notes the sites that an unmutated run evaluates, on the driver or in a task. It is compiled with
  * the project's code and loaded anew with it; see `harness/features/mutate/jvm/reach.ts`.
  */
object Reach {
  private val noted = ConcurrentHashMap.newKeySet[String]()

  private val file: String = {
    val resource = getClass.getResourceAsStream("reach-file")
    try scala.io.Source.fromInputStream(resource, UTF_8.name).mkString
    finally resource.close()
  }

  def note(site: String): Unit = if (!noted.contains(site) && noted.add(site)) {
    val out = new FileOutputStream(file, true)
    try out.write(s"$site\n".getBytes(UTF_8))
    finally out.close()
  }
}
