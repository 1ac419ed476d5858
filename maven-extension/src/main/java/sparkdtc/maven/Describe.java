package sparkdtc.maven;

import java.io.File;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import javax.inject.Named;
import javax.inject.Singleton;
import org.apache.maven.artifact.Artifact;
import org.apache.maven.artifact.DefaultArtifact;
import org.apache.maven.artifact.handler.DefaultArtifactHandler;
import org.apache.maven.artifact.repository.ArtifactRepository;
import org.apache.maven.eventspy.AbstractEventSpy;
import org.apache.maven.execution.ExecutionEvent;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.model.Build;
import org.apache.maven.model.Plugin;
import org.apache.maven.model.PluginExecution;
import org.apache.maven.model.Resource;
import org.apache.maven.project.MavenProject;
import org.codehaus.plexus.util.xml.Xpp3Dom;

/**
 * Tells the command what a build knows once it has compiled: class paths, and the test plugins'
 * settings with the properties that other plugins have set. It decides nothing.
 */
@Named("sparkdtc-describe")
@Singleton
public class Describe extends AbstractEventSpy {
  private final Map<MavenProject, List<Artifact>> resolved = new ConcurrentHashMap<>();
  private final Map<List<String>, List<String>> answers = new ConcurrentHashMap<>();

  @Override
  public void onEvent(Object any) throws Exception {
    if (!(any instanceof ExecutionEvent)) return;
    ExecutionEvent event = (ExecutionEvent) any;
    if (event.getType() == ExecutionEvent.Type.MojoStarted) beforeGoal(event);
    if (event.getType() != ExecutionEvent.Type.SessionEnded) return;
    MavenSession session = event.getSession();
    if (session.getResult().hasExceptions()) return;
    List<Object> modules = new ArrayList<>();
    for (MavenProject project : session.getProjects()) modules.add(module(project, session));
    List<String> javaOptions = ManagementFactory.getRuntimeMXBean().getInputArguments();
    Properties given = session.getUserProperties();
    Object all =
        fields(
            "modules", modules,
            "javaOptions", javaOptions,
            "javaVersion", System.getProperty("java.version"),
            "userProperties", given);
    Exchange.write("description", Exchange.json(all));
  }

  /** Maven shows each goal only the scopes that it asks for, so the widest view is kept. */
  private void beforeGoal(ExecutionEvent event) throws Exception {
    MavenProject project = event.getProject();
    String scope = event.getMojoExecution().getMojoDescriptor().getDependencyResolutionRequired();
    if (scope == null) return;
    if (event.getMojoExecution().getGoal().matches("(?i)(test)?compile")) supplyLibrary(project);
    if (scope.equals("test")) resolved.put(project, new ArrayList<>(project.getArtifacts()));
  }

  private void supplyLibrary(MavenProject project) throws Exception {
    List<String> classPath = new ArrayList<>();
    for (Artifact one : project.getArtifacts()) classPath.add(String.valueOf(one.getFile()));
    if (!answers.containsKey(classPath)) answers.put(classPath, Exchange.ask(classPath));
    for (String jar : answers.get(classPath)) {
      DefaultArtifactHandler handler = new DefaultArtifactHandler("jar");
      handler.setAddedToClasspath(true);
      File file = new File(jar);
      Artifact added =
          new DefaultArtifact("sparkdtc", file.getName(), "0", "provided", "jar", "", handler);
      added.setFile(file);
      added.setResolved(true);
      project.getArtifacts().add(added);
    }
  }

  private Object module(MavenProject project, MavenSession session) {
    List<File> poms = new ArrayList<>();
    for (MavenProject one = project; one != null; one = one.getParent()) {
      ArtifactRepository local = session.getLocalRepository();
      File installed = new File(local.getBasedir(), local.pathOf(one.getArtifact()));
      poms.add(one.getFile() == null ? installed : one.getFile());
    }
    Properties properties = new Properties();
    // Maven works these out only when it hands a plugin its parameters.
    properties.put("settings.localRepository", session.getLocalRepository().getBasedir());
    properties.put("session.executionRootDirectory", session.getExecutionRootDirectory());
    properties.putAll(project.getProperties());
    properties.putAll(session.getSystemProperties());
    properties.putAll(session.getUserProperties());
    properties.keySet().removeIf(name -> name.toString().startsWith("env."));
    Build build = project.getBuild();
    Object main =
        scope(build.getOutputDirectory(), project.getCompileSourceRoots(), build.getResources());
    Object test =
        scope(
            build.getTestOutputDirectory(),
            project.getTestCompileSourceRoots(),
            build.getTestResources());
    return fields(
        "name", project.getArtifactId(),
        "chosen", project.getContextValue(Select.CHOSEN) != null,
        "folder", project.getBasedir(),
        "target", build.getDirectory(),
        "poms", poms,
        "main", main,
        "test", test,
        "artifacts", artifacts(project),
        "properties", properties,
        "steps", Steps.of(project),
        "executions", executions(project));
  }

  private static Object scope(String output, List<String> sources, List<Resource> resources) {
    List<Object> copied = new ArrayList<>();
    for (Resource one : resources) {
      boolean isWhole = one.getIncludes().isEmpty() && one.getExcludes().isEmpty();
      boolean isPlain = isWhole && !one.isFiltering();
      copied.add(fields("from", one.getDirectory(), "to", one.getTargetPath(), "isPlain", isPlain));
    }
    return fields("output", output, "sources", sources, "resources", copied);
  }

  private List<Object> artifacts(MavenProject project) {
    List<Object> all = new ArrayList<>();
    for (Artifact one : resolved.getOrDefault(project, new ArrayList<>())) {
      if (one.getFile() == null || !one.getArtifactHandler().isAddedToClasspath()) continue;
      List<String> trail = one.getDependencyTrail();
      all.add(
          fields(
              "id", one.getGroupId() + ":" + one.getArtifactId(),
              "file", one.getFile(),
              "scope", one.getScope(),
              "trail", trail == null ? new ArrayList<>() : trail));
    }
    return all;
  }

  private static List<Object> executions(MavenProject project) {
    List<Object> all = new ArrayList<>();
    for (Plugin plugin : project.getBuildPlugins()) {
      for (PluginExecution one : plugin.getExecutions()) {
        Xpp3Dom settings = (Xpp3Dom) one.getConfiguration();
        if (settings == null) settings = new Xpp3Dom("configuration");
        all.add(
            fields(
                "plugin", plugin.getArtifactId(),
                "phase", one.getPhase(),
                "goals", one.getGoals(),
                "configuration", element(settings)));
      }
    }
    return all;
  }

  private static Object element(Xpp3Dom element) {
    List<Object> children = new ArrayList<>();
    for (Xpp3Dom child : element.getChildren()) children.add(element(child));
    return fields("name", element.getName(), "value", element.getValue(), "children", children);
  }

  private static Map<Object, Object> fields(Object... pairs) {
    Map<Object, Object> fields = new HashMap<>();
    for (int at = 0; at < pairs.length; at += 2) fields.put(pairs[at], pairs[at + 1]);
    return fields;
  }
}
