package sparkdtc.maven;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import javax.inject.Named;
import javax.inject.Singleton;
import org.apache.maven.AbstractMavenLifecycleParticipant;
import org.apache.maven.MavenExecutionException;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.project.MavenProject;

/** Narrows the reactor to the modules that were asked for, and those that they need. */
@Named("sparkdtc-select")
@Singleton
public class Select extends AbstractMavenLifecycleParticipant {
  static final String CHOSEN = "sparkdtc.chosen";

  @Override
  public void afterProjectsRead(MavenSession session) throws MavenExecutionException {
    try {
      select(session);
    } catch (IOException error) {
      throw new MavenExecutionException("The harness's request cannot be read", error);
    }
  }

  private static void select(MavenSession session) throws IOException, MavenExecutionException {
    File project = new File(Exchange.request("project").get(0));
    List<String> wanted = Exchange.request("modules");
    List<String> unknown = new ArrayList<>(wanted);
    List<String> known = new ArrayList<>();
    Set<MavenProject> needed = new HashSet<>();
    boolean isTop = project.equals(new File(session.getExecutionRootDirectory()));
    for (MavenProject module : session.getProjects()) {
      known.add(module.getArtifactId());
      Path base = module.getBasedir().getCanonicalFile().toPath();
      boolean isChosen = wanted.isEmpty() && (isTop || base.startsWith(project.toPath()));
      for (String name : wanted) {
        Path folder = project.toPath().resolve(name).normalize();
        String artifact = name.replaceFirst("^.*:", "");
        if (base.startsWith(folder) || artifact.equals(module.getArtifactId())) {
          isChosen = true;
          unknown.remove(name);
        }
      }
      if (!isChosen) continue;
      module.setContextValue(CHOSEN, true);
      needed.add(module);
      needed.addAll(session.getProjectDependencyGraph().getUpstreamProjects(module, true));
    }
    if (needed.isEmpty() || !unknown.isEmpty()) {
      String answer = String.join(", ", unknown) + "\n" + String.join(", ", known);
      Exchange.write("no-such-module", answer);
      throw new MavenExecutionException("No such module", (Throwable) null);
    }
    List<MavenProject> kept = new ArrayList<>(session.getProjects());
    if (kept.retainAll(needed)) session.setProjects(kept);
  }
}
