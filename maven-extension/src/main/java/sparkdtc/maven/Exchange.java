package sparkdtc.maven;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.UUID;

/** Talks to the command through files. harness/project/build/exchange.ts is the other side. */
final class Exchange {
  private Exchange() {}

  /** The lines of one of the command's requests, such as `modules`. */
  static List<String> request(String name) throws IOException {
    return Files.readAllLines(file(name), UTF_8);
  }

  /** Shows a class path to the command, which answers with the jars to add to it. */
  static List<String> ask(List<String> classPath) throws IOException, InterruptedException {
    String id = UUID.randomUUID().toString();
    write(id + ".question", String.join("\n", classPath));
    while (!Files.exists(file(id + ".answer"))) {
      if (!Files.exists(file(id + ".question"))) return new ArrayList<>();
      Thread.sleep(20);
    }
    return Files.readAllLines(file(id + ".answer"), UTF_8);
  }

  static void write(String name, String text) throws IOException {
    Files.move(Files.write(file(name + ".draft"), text.getBytes(UTF_8)), file(name));
  }

  static String json(Object value) {
    if (value instanceof Map) {
      StringJoiner fields = new StringJoiner(",", "{", "}");
      ((Map<?, ?>) value).forEach((key, one) -> fields.add(json(key) + ":" + json(one)));
      return fields.toString();
    }
    if (value instanceof Collection) {
      StringJoiner items = new StringJoiner(",", "[", "]");
      for (Object one : (Collection<?>) value) items.add(json(one));
      return items.toString();
    }
    if (value instanceof Boolean) return value.toString();
    StringBuilder text = new StringBuilder("\"");
    for (char unit : (value == null ? "" : value.toString()).toCharArray()) {
      boolean isPlain = unit >= ' ' && unit != '"' && unit != '\\';
      text.append(isPlain ? String.valueOf(unit) : String.format("\\u%04x", (int) unit));
    }
    return text.append('"').toString();
  }

  private static Path file(String name) {
    return Paths.get(System.getenv("HARNESS_EXCHANGE"), name);
  }
}
