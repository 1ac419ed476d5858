package sparkdtc.internal.format

import java.math.{BigDecimal, BigInteger, MathContext, RoundingMode}
import java.sql.{Date, Timestamp}
import java.time.{Instant, LocalDate}

import scala.collection.{mutable, Seq}

import com.esotericsoftware.kryo.{Kryo, Serializer}
import com.esotericsoftware.kryo.io.{Input, Output}
import org.apache.commons.lang3.ClassUtils

/** Short encodings for common classes that would otherwise take the slow way through Java. */
private[format] object ValueSerializers {

  /** For exactly this class: a subclass may hold more. */
  def of(cls: Class[_]): Option[Serializer[_]] =
    if (cls == classOf[::[_]]) Some(new Elements(List.fill(_)(_)))
    else if (classOf[Vector[_]].isAssignableFrom(cls)) Some(new Elements(Vector.fill(_)(_)))
    else if (cls == classOf[mutable.ArrayBuffer[_]])
      Some(new Elements(mutable.ArrayBuffer.fill(_)(_)))
    else if (cls == classOf[Class[_]]) Some(ClassName)
    else values.get(cls).orElse(HashTables.of(cls))

  private val values: Map[Class[_], Serializer[_]] = Map(
    value(classOf[BigInteger])(writeInteger)(readInteger),
    value(classOf[BigDecimal]) { (out, number) =>
      writeInteger(out, number.unscaledValue)
      out.writeInt(number.scale, false)
    }(in => new BigDecimal(readInteger(in), in.readInt(false))),
    value(classOf[MathContext]) { (out, context) =>
      out.writeInt(context.getPrecision, true)
      out.writeInt(context.getRoundingMode.ordinal, true)
    }(in => new MathContext(in.readInt(true), RoundingMode.values()(in.readInt(true)))),
    value(classOf[Date])((out, date) => out.writeLong(date.getTime, false)) { in =>
      new Date(in.readLong(false))
    },
    value(classOf[Timestamp]) { (out, time) =>
      out.writeLong(time.getTime, false)
      out.writeInt(time.getNanos, true)
    } { in =>
      val time = new Timestamp(in.readLong(false))
      time.setNanos(in.readInt(true))
      time
    },
    value(classOf[LocalDate])((out, date) => out.writeLong(date.toEpochDay, false)) { in =>
      LocalDate.ofEpochDay(in.readLong(false))
    },
    value(classOf[Instant]) { (out, instant) =>
      out.writeLong(instant.getEpochSecond, false)
      out.writeInt(instant.getNano, true)
    }(in => Instant.ofEpochSecond(in.readLong(false), in.readInt(true).toLong))
  )

  private def value[A](cls: Class[A])(encode: (Output, A) => Any)(
      decode: Input => A
  ): (Class[_], Serializer[_]) =
    cls -> new Serializer[A] {
      def write(kryo: Kryo, output: Output, value: A): Unit = encode(output, value): Unit
      def read(kryo: Kryo, input: Input, unused: Class[A]): A = decode(input)
    }

  private def writeInteger(out: Output, number: BigInteger): Unit = {
    val bytes = number.toByteArray
    out.writeInt(bytes.length, true)
    out.writeBytes(bytes)
  }

  private def readInteger(in: Input): BigInteger = new BigInteger(in.readBytes(in.readInt(true)))

  /** Every group of a `groupByKey` holds one, in its `ClassTag`. */
  private object ClassName extends Serializer[Class[_]] {
    def write(kryo: Kryo, output: Output, cls: Class[_]): Unit = {
      Classes.refusal(cls).foreach(what => throw new Unstorable(what))
      output.writeString(cls.getName)
    }

    def read(kryo: Kryo, input: Input, unused: Class[Class[_]]): Class[_] =
      ClassUtils.getClass(kryo.getClassLoader, input.readString(), false)
  }

  private final class Elements(fill: (Int, => Any) => Seq[Any]) extends Serializer[Seq[Any]] {
    def write(kryo: Kryo, output: Output, values: Seq[Any]): Unit =
      kryo.asInstanceOf[ExactKryo].writeContents(values) {
        output.writeInt(values.size, true)
        values.foreach(kryo.writeClassAndObject(output, _))
      }

    def read(kryo: Kryo, input: Input, unused: Class[Seq[Any]]): Seq[Any] =
      fill(input.readInt(true), kryo.readClassAndObject(input))
  }
}
