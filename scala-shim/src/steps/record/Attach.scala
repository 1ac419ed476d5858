package org.apache.spark.sql.dtc.steps

import java.lang.instrument.Instrumentation
import java.nio.file.{Files, Path, Paths}
import java.util.concurrent.TimeUnit
import java.util.jar.{JarEntry, JarOutputStream, Manifest}

import scala.util.Try

import org.apache.xbean.asm9.ClassWriter
import org.apache.xbean.asm9.Opcodes._

import sparkdtc.internal.Fields
import sparkdtc.internal.compat.Using

/** Gets leave to change Spark's classes. Under the command the runner's agent has it. Under a plain
  * build tool, the JDK's `jcmd` loads an agent of one field into this JVM.
  */
private object Attach {
  private val Agent = "sparkdtc/StepsAgent"
  private val Held = "Ljava/lang/instrument/Instrumentation;"
  private val WaitSeconds = 30L

  def instrumentation(): Instrumentation = ofRunner.orElse(ofAgent).orElse(loadAgent()).getOrElse {
    throw new Unusable(
      "The step log could not load its Java agent. Run on a JDK, with jcmd and dynamic agents allowed."
    )
  }

  private def ofRunner: Option[Instrumentation] = Try {
    val runner =
      Class.forName("org.apache.spark.sql.dtc.runner.Unshipped$").getField("MODULE$").get(null)
    Fields.call[Option[Instrumentation]](runner, "instrumentation")
  }.toOption.flatten

  private def ofAgent: Option[Instrumentation] = Try {
    val agent = ClassLoader.getSystemClassLoader.loadClass(Agent.replace('/', '.'))
    Option(agent.getField("held").get(null).asInstanceOf[Instrumentation])
  }.toOption.flatten

  private def loadAgent(): Option[Instrumentation] = Try {
    val jcmd = Paths.get(System.getProperty("java.home"), "bin", "jcmd").toString
    val pid = ProcessHandle.current.pid.toString
    val process = new ProcessBuilder(jcmd, pid, "JVMTI.agent_load", s""""${agentJar()}"""")
      .redirectErrorStream(true)
      .redirectOutput(ProcessBuilder.Redirect.DISCARD)
      .start()
    if (!process.waitFor(WaitSeconds, TimeUnit.SECONDS)) process.destroy()
    ofAgent
  }.toOption.flatten

  private def agentJar(): Path = {
    val jar = Files.createTempFile("sparkdtc-steps", ".jar")
    jar.toFile.deleteOnExit()
    val manifest = new Manifest
    Seq(
      "Manifest-Version" -> "1.0",
      "Agent-Class" -> Agent.replace('/', '.'),
      "Can-Retransform-Classes" -> "true"
    )
      .foreach { case (name, value) => manifest.getMainAttributes.putValue(name, value) }
    Using.resource(new JarOutputStream(Files.newOutputStream(jar), manifest)) { out =>
      out.putNextEntry(new JarEntry(s"$Agent.class"))
      out.write(agentClass())
    }
    jar
  }

  /** Written out, because the system's class loader may not have Scala. */
  private def agentClass(): Array[Byte] = {
    val writer = new ClassWriter(ClassWriter.COMPUTE_MAXS)
    writer.visit(V1_8, ACC_PUBLIC, Agent, null, "java/lang/Object", null)
    writer.visitField(ACC_PUBLIC | ACC_STATIC | ACC_VOLATILE, "held", Held, null, null).visitEnd()
    val main = writer.visitMethod(
      ACC_PUBLIC | ACC_STATIC,
      "agentmain",
      s"(Ljava/lang/String;$Held)V",
      null,
      null
    )
    main.visitCode()
    main.visitVarInsn(ALOAD, 1)
    main.visitFieldInsn(PUTSTATIC, Agent, "held", Held)
    main.visitInsn(RETURN)
    main.visitMaxs(0, 0)
    main.visitEnd()
    writer.toByteArray
  }
}
