package sparkdtc.internal.code

import java.net.URL
import java.nio.file.{Files, Paths}

import scala.util.Try

import org.apache.xbean.asm9.Opcodes.{ALOAD, INVOKESTATIC}
import org.apache.xbean.asm9.Type
import org.apache.xbean.asm9.tree.{MethodInsnNode, VarInsnNode}

import sparkdtc.internal.compat.Using
import sparkdtc.internal.key.Component
import sparkdtc.internal.key.HashAlgorithm.Sha256

/** Digests the classpath resources that code asks for by a constant name. */
private[code] object Resources {

  /** None if the name is computed, or is that of a folder. */
  def read(method: Method, index: Int): Option[Component] = method.code(index) match {
    case call: MethodInsnNode =>
      val position = if (call.getOpcode == INVOKESTATIC) 0 else 1
      for {
        name <- method.flow.constant(index, position).collect { case text: String => text }
        path <-
          if (call.owner != "java/lang/Class") Some(name)
          else if (name.startsWith("/")) Some(name.tail)
          else receiver(method, index).map(cls => cls.take(cls.lastIndexOf('/') + 1) + name)
        digest <- content(path, method.file.cls.getClassLoader)
      } yield Component("input", s"resource $path", digest, method.site(index))
    case _ => None
  }

  /** The class that a relative name starts from: a literal, or `getClass` in a final class. */
  private def receiver(method: Method, index: Int): Option[String] = {
    val literal = method.flow.constant(index, 0).collect { case tpe: Type => tpe.getInternalName }
    val sources = method.flow.operands(index).head.toSeq
    val isOwnClass = sources.forall { source =>
      source > 0 && ((method.code(source - 1), method.code(source)) match {
        case (self: VarInsnNode, call: MethodInsnNode) =>
          call.name == "getClass" && self.getOpcode == ALOAD && self.`var` == 0
        case (module: org.apache.xbean.asm9.tree.FieldInsnNode, call: MethodInsnNode) =>
          call.name == "getClass" && module.owner == method.file.node.name
        case _ => false
      })
    }
    val isFinal = java.lang.reflect.Modifier.isFinal(method.file.cls.getModifiers)
    literal.orElse(Option.when(isOwnClass && isFinal)(method.file.node.name))
  }

  /** Code may ask its own loader or the thread's, so both answers count. */
  private def content(path: String, own: ClassLoader): Option[String] = Try {
    val loaders = own +: Option(Thread.currentThread.getContextClassLoader).toSeq
    val urls = loaders.flatMap(loader => Option(loader.getResource(path))).distinctBy(_.toString)
    Option.unless(urls.exists(isFolder)) {
      Sha256.of(urls.map(digest).distinct: _*)
    }
  }.toOption.flatten

  private def isFolder(url: URL): Boolean = url.getProtocol match {
    case "file" => Files.isDirectory(Paths.get(url.toURI))
    case "jar" =>
      val connection = url.openConnection().asInstanceOf[java.net.JarURLConnection]
      connection.setUseCaches(false)
      Using.resource(connection.getJarFile)(_ => connection.getJarEntry.isDirectory)
    case _ => false
  }

  private def digest(url: URL): String = {
    val connection = url.openConnection()
    connection.setUseCaches(false)
    Using.resource(connection.getInputStream)(Sha256.hasher().stream(_).hex())
  }
}
