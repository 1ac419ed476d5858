package org.apache.spark.sql.dtc.runner

import java.lang.instrument.{ClassFileTransformer, Instrumentation}
import java.lang.invoke.MethodHandles
import java.security.ProtectionDomain
import java.util.Collections.{emptyMap, emptySet, singleton, singletonMap}
import java.util.function.BiConsumer

import org.apache.xbean.asm9.{ClassWriter, MethodVisitor, Type}
import org.apache.xbean.asm9.Opcodes._

/** Makes the JDK, Hadoop and Spark tell `Outside` what they reach for, and weaves the project's
  * classes. Nothing is patched until a run asks for tracing.
  */
private[runner] object Taps {

  /** The JDK's classes see none of ours, so they call a class that we add to a package of theirs.
    * Adding to the boot class path instead would turn off class-data sharing.
    */
  private val Neighbour = "sun.invoke.empty.Empty"
  private val Hook = "sun/invoke/empty/DtcHook"
  private val Listener = "java/util/function/BiConsumer"
  private val Signal = "(Ljava/lang/String;[Ljava/lang/Object;)V"

  private val Opens = "open" -> "(open|newByteChannel)\\(Ljava/nio/file/Path;Ljava/util/Set;.*"

  /** For each class, what it means when a method with such a name and descriptor is called. */
  private val Points = new java.util.HashMap[String, Seq[(String, String)]]
  Seq(
    "java/io/FileInputStream" -> Seq("read" -> "<init>\\(Ljava/io/File;.*"),
    "java/io/FileOutputStream" -> Seq("write" -> "<init>\\(Ljava/io/File;Z.*"),
    "java/io/RandomAccessFile" -> Seq("open" -> "<init>\\(Ljava/io/File;Ljava/lang/String;.*"),
    "java/io/File" -> Seq(
      "read" -> "(exists|isFile|isDirectory|length|lastModified|canRead)\\(.*",
      "list" -> "list(Files)?\\(.*",
      "create" -> "(mkdir|createNewFile)\\(.*",
      "write" -> "delete\\(.*",
      "move" -> "renameTo\\(.*"
    ),
    "java/nio/file/Files" -> Seq(
      Opens,
      "read" -> "(newInputStream|exists|notExists|is(Directory|RegularFile|Readable)|readAttributes)\\(.*",
      "list" -> "newDirectoryStream\\(.*",
      "create" -> "create(Directory|SymbolicLink|Link)\\(.*",
      "write" -> "(newOutputStream|delete|deleteIfExists)\\(.*",
      "copy" -> "copy\\(Ljava/nio/file/Path;Ljava/nio/file/Path;.*",
      "move" -> "move\\(.*"
    ),
    "java/nio/file/FileSystems" -> Seq("read" -> "newFileSystem\\(Ljava/nio/file/Path;.*"),
    "java/nio/channels/FileChannel" -> Seq(Opens),
    "java/nio/channels/AsynchronousFileChannel" -> Seq(Opens),
    "java/lang/ClassLoader" -> Seq("resource" -> "getResources?\\(.*"),
    "java/net/URLClassLoader" -> Seq("resource" -> "findResources?\\(.*"),
    "java/lang/System" -> Seq("variable" -> "getenv\\(Ljava/lang/String;.*"),
    "java/lang/ProcessBuilder" -> Seq("process" -> "start\\(\\).*"),
    "java/net/Socket" -> Seq("connect" -> "connect\\(Ljava/net/SocketAddress;I.*"),
    "sun/nio/ch/SocketChannelImpl" -> Seq("connect" -> "(connect|blockingConnect)\\(.*"),
    "java/net/URL" -> Seq("url" -> "openConnection\\(.*"),
    "java/lang/invoke/SerializedLambda" -> Seq("lambda" -> "<init>\\(.*"),
    "org/apache/hadoop/fs/FileSystem" -> Seq("uri" -> "(get|newInstance)\\(Ljava/net/URI;.*"),
    "org/apache/hadoop/fs/AbstractFileSystem" -> Seq("uri" -> "get\\(Ljava/net/URI;.*"),
    "org/apache/spark/util/HadoopFSUtils$" -> Seq("trees" -> "parallelListLeafFiles\\(.*")
  ).foreach { case (name, methods) => Points.put(name, methods) }

  private val ours = getClass.getClassLoader

  /** Why something may go unseen from now on. */
  @volatile var fault: Option[String] = None

  def install(): Unit = installed

  private lazy val installed: Unit = Unshipped.instrumentation match {
    case None => fault = Some("the driver has no Java agent")
    case Some(agent) =>
      try {
        defineHook(agent)
        // As one that can retransform, it comes after a coverage agent, which needs the plain bytes.
        agent.addTransformer(Transformer, true)
        val loaded = agent.getAllLoadedClasses.filter { one =>
          Points.containsKey(one.getName.replace('.', '/'))
        }
        agent.retransformClasses(loaded: _*)
      } catch { case thrown: Throwable => fault = Some(s"this Java cannot be traced ($thrown)") }
  }

  private object Transformer extends ClassFileTransformer {
    override def transform(
        loader: ClassLoader,
        name: String,
        redefined: Class[_],
        domain: ProtectionDomain,
        bytes: Array[Byte]
    ): Array[Byte] =
      try {
        if (Points.containsKey(name) && (loader == null || (loader eq ours))) tapped(name, bytes)
        else if (!Probes.project.has(name)) null
        else if (seesUs(loader)) new Weaver(Probes.ledger, Probes.project, bytes).woven
        else throw new IllegalStateException("it is in a class loader of its own")
      } catch {
        case thrown: Throwable =>
          val reason = s"${name.replace('/', '.')} cannot be traced: ${thrown.getMessage}"
          if (Points.containsKey(name)) fault = Some(reason) else Outside.doubtRun(reason)
          null
      }
  }

  private def seesUs(loader: ClassLoader): Boolean =
    try Class.forName(Probes.getClass.getName, false, loader) eq Probes.getClass
    catch { case _: ClassNotFoundException => false }

  private def defineHook(agent: Instrumentation): Unit = {
    val neighbour = Class.forName(Neighbour)
    val opened = singletonMap(neighbour.getPackageName, singleton(getClass.getModule))
    agent.redefineModule(neighbour.getModule, emptySet(), opened, opened, emptySet(), emptyMap())
    val writer = new ClassWriter(ClassWriter.COMPUTE_MAXS)
    writer.visit(V1_8, ACC_PUBLIC, Hook, null, "java/lang/Object", null)
    writer.visitField(
      ACC_PUBLIC | ACC_STATIC | ACC_VOLATILE,
      "listener",
      s"L$Listener;",
      null,
      null
    )
    val signal = writer.visitMethod(ACC_PUBLIC | ACC_STATIC, "signal", Signal, null, null)
    signal.visitFieldInsn(GETSTATIC, Hook, "listener", s"L$Listener;")
    signal.visitVarInsn(ALOAD, 0)
    signal.visitVarInsn(ALOAD, 1)
    val accept = "(Ljava/lang/Object;Ljava/lang/Object;)V"
    signal.visitMethodInsn(INVOKEINTERFACE, Listener, "accept", accept, true)
    signal.visitInsn(RETURN)
    signal.visitMaxs(0, 0)
    val lookup = MethodHandles.privateLookupIn(neighbour, MethodHandles.lookup())
    val listener: BiConsumer[String, Array[AnyRef]] = Outside
    lookup.defineClass(writer.toByteArray).getField("listener").set(null, listener)
  }

  private def tapped(name: String, bytes: Array[Byte]): Array[Byte] = {
    val points = Points.get(name).map { case (meaning, methods) => meaning -> methods.r.pattern }
    Rewrite.methods(bytes) { method =>
      val point = points.find(_._2.matcher(method.name + method.descriptor).matches)
      point.fold(method.code) { case (meaning, _) =>
        val receiver = if ((method.access & ACC_STATIC) == 0) Seq(Type.getObjectType(name)) else Nil
        val types = receiver ++ Type.getArgumentTypes(method.descriptor)
        val slots = types.zip(types.scanLeft(0)(_ + _.getSize)).collect {
          case (kind, slot) if kind.getSort >= Type.ARRAY => slot
        }
        method.startingWith(signal(_, meaning, if (method.name == "<init>") slots.tail else slots))
      }
    }
  }

  /** Passes the receiver, if it is made, and the arguments that are objects. */
  private def signal(code: MethodVisitor, meaning: String, slots: Seq[Int]): Unit = {
    code.visitLdcInsn(meaning)
    code.visitIntInsn(BIPUSH, slots.size)
    code.visitTypeInsn(ANEWARRAY, "java/lang/Object")
    for ((slot, index) <- slots.zipWithIndex) {
      code.visitInsn(DUP)
      code.visitIntInsn(BIPUSH, index)
      code.visitVarInsn(ALOAD, slot)
      code.visitInsn(AASTORE)
    }
    code.visitMethodInsn(INVOKESTATIC, Hook, "signal", Signal, false)
  }
}
