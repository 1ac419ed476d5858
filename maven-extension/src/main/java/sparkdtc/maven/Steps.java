package sparkdtc.maven;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.inject.Named;
import javax.inject.Singleton;
import org.apache.maven.execution.MojoExecutionEvent;
import org.apache.maven.execution.MojoExecutionListener;
import org.apache.maven.plugin.MojoExecution;
import org.apache.maven.project.MavenProject;

/**
 * Notes each goal that ran, and asks a compiler's goal what it compiled and how. The goal itself is
 * asked because its defaults differ from release to release.
 */
@Named("sparkdtc-steps")
@Singleton
public class Steps implements MojoExecutionListener {
  private static final String STEPS = Steps.class.getName();
  private static final String[] JAVAC = {
    "skip", "skipMain", "debug", "debuglevel", "parameters", "enablePreview", "failOnWarning",
    "source", "target", "release", "testSource", "testTarget", "testRelease", "encoding", "proc",
    "compilerId", "executable", "jdkToolchain", "compilerArgs", "compilerArgument",
    "testCompilerArgument", "compilerArguments", "testCompilerArguments", "annotationProcessors",
    "annotationProcessorPaths", "includes", "excludes", "testIncludes", "testExcludes",
    "multiReleaseOutput", "compileSourceRoots", "outputDirectory"
  };
  private static final String[] SCALAC = {
    "skip", "skipMain", "compileOrder", "recompileMode", "includes", "excludes", "scalaHome",
    "scalaOrganization", "dependencies", "sendJavaToScalac", "getScalacOptions", "getScalaOptions",
    "getJavacOptions", "findScalaVersion", "getSourceDirectories", "getOutputDir",
    "getClasspathElements"
  };
  private static final String[] RESOURCES = {"skip", "outputDirectory"};

  @SuppressWarnings("unchecked")
  static List<Object> of(MavenProject project) {
    if (project.getContextValue(STEPS) == null) {
      project.setContextValue(STEPS, new CopyOnWriteArrayList<>());
    }
    return (List<Object>) project.getContextValue(STEPS);
  }

  @Override
  public void afterMojoExecutionSuccess(MojoExecutionEvent event) {
    MojoExecution execution = event.getExecution();
    String plugin = execution.getArtifactId();
    String goal = execution.getGoal();
    Map<String, Object> facts = new HashMap<>();
    try {
      for (String name : namesFor(plugin, goal)) {
        Object value = member(event.getMojo(), name);
        if (value instanceof Object[]) value = Arrays.asList((Object[]) value);
        if (value != null) facts.put(name, value);
      }
      if (plugin.equals("maven-compiler-plugin")) {
        MavenProject project = event.getProject();
        boolean isMain = goal.equals("compile");
        facts.put(
            "classPath",
            isMain ? project.getCompileClasspathElements() : project.getTestClasspathElements());
      }
    } catch (Exception | LinkageError unreadable) {
      // Without the facts, the command leaves every compile to Maven.
      facts.clear();
    }
    facts.replaceAll((name, one) -> one instanceof List ? new ArrayList<>((List<?>) one) : one);
    Map<String, Object> step = new HashMap<>();
    step.put("plugin", plugin);
    step.put("version", execution.getVersion());
    step.put("goal", goal);
    step.put("facts", facts);
    of(event.getProject()).add(step);
  }

  @Override
  public void beforeMojoExecution(MojoExecutionEvent event) {}

  @Override
  public void afterExecutionFailure(MojoExecutionEvent event) {}

  private static String[] namesFor(String plugin, String goal) {
    if (plugin.equals("maven-resources-plugin")) return RESOURCES;
    if (!goal.matches("compile|testCompile")) return new String[0];
    if (plugin.equals("maven-compiler-plugin")) return JAVAC;
    return plugin.equals("scala-maven-plugin") ? SCALAC : new String[0];
  }

  /** A field, or a method without parameters. Null if this release has neither. */
  private static Object member(Object mojo, String name) throws Exception {
    for (Class<?> owner = mojo.getClass(); owner != null; owner = owner.getSuperclass()) {
      for (Field field : owner.getDeclaredFields()) {
        if (!field.getName().equals(name)) continue;
        field.setAccessible(true);
        return field.get(mojo);
      }
      for (Method method : owner.getDeclaredMethods()) {
        if (!method.getName().equals(name) || method.getParameterCount() > 0) continue;
        method.setAccessible(true);
        return method.invoke(mojo);
      }
    }
    return null;
  }
}
